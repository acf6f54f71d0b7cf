# Build from the project's root: docker build -f docker/Dockerfile .
FROM python:3.12-slim

RUN useradd --create-home --uid 1000 sdipt
COPY . /opt/source
RUN pip install --no-cache-dir --constraint /opt/source/constraints.txt "/opt/source[postgres,peers]" \
    && rm -rf /opt/source

USER 1000
WORKDIR /home/sdipt
# Compile once, in the image, and not in every worker. The cache is used on the same kind of processor.
ENV NUMBA_CACHE_DIR=/home/sdipt/.numba
RUN sdipt run sizes=16 seeds=1 cluster.workers=1 storage.url=warm-up.db && rm warm-up.db

CMD ["sdipt", "--help"]
