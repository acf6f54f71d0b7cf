# Build from the project's root: docker build -f docker/Dockerfile .
FROM python:3.12-slim

# The source is mounted, so that no layer keeps it. Then goes what no sweep loads: the libraries' own tests, C headers,
# Arrow's network service, and the unminified copies of the dashboard's scripts.
RUN --mount=type=bind,target=/mnt \
    cp -r /mnt /tmp/source \
    && pip install --no-cache-dir --constraint /tmp/source/constraints.txt "/tmp/source[postgres,peers,hpc]" \
    && packages=$(python -c 'import site; print(site.getsitepackages()[0])') \
    && find "$packages" -type d -name tests -prune -exec rm -r {} + \
    && find "$packages/bokeh/server/static/js" -name '*.js' ! -name '*.min.js' ! -name compiler.js -delete \
    && rm -rf /tmp/source "$packages"/pyarrow/include "$packages"/pyarrow/*flight* "$packages"/bokeh/server/static/lib \
    && useradd --create-home --uid 1000 sdipt \
    && install -d -o sdipt -m 700 /keys

USER 1000
WORKDIR /home/sdipt
# Compile once, in the image, and not in every worker. The cache is used on the same kind of processor.
ENV NUMBA_CACHE_DIR=/home/sdipt/.numba
RUN sdipt run sizes=16 seeds=1 cluster.workers=1 storage.url=warm-up.db && rm warm-up.db

CMD ["sdipt", "--help"]
