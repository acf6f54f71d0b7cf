SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public.alembic_version (
    version_num character varying(32) NOT NULL
);
CREATE TABLE public.instances (
    id bigint NOT NULL,
    sweep_id integer NOT NULL,
    name text NOT NULL,
    generator text NOT NULL,
    generator_params text NOT NULL,
    weights text,
    n bigint NOT NULL,
    seed bigint,
    digest text
);
CREATE SEQUENCE public.instances_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.instances_id_seq OWNED BY public.instances.id;
CREATE TABLE public.launches (
    id integer NOT NULL,
    sweep_id integer NOT NULL,
    config json NOT NULL,
    started_at timestamp without time zone NOT NULL
);
CREATE SEQUENCE public.launches_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.launches_id_seq OWNED BY public.launches.id;
CREATE TABLE public.runs (
    id bigint NOT NULL,
    instance_id bigint NOT NULL,
    worker_id integer NOT NULL,
    problem text NOT NULL,
    budget text NOT NULL,
    solver text NOT NULL,
    solver_params text NOT NULL,
    status text NOT NULL,
    message text,
    limit_value numeric,
    distance_before numeric,
    distance numeric,
    reduction numeric,
    cost numeric,
    bound numeric,
    seconds double precision,
    cpu_seconds double precision,
    reference_seconds double precision,
    wall_times text,
    cpu_times text,
    peak_memory_mb double precision,
    work bigint,
    work_counts text
);
CREATE TABLE public.workers (
    id integer NOT NULL,
    sweep_id integer NOT NULL,
    name text NOT NULL,
    host text NOT NULL,
    hardware text NOT NULL,
    details text NOT NULL
);
CREATE VIEW public.results AS
 SELECT i.sweep_id AS sweep,
    i.name AS instance,
    i.generator,
    i.generator_params,
    i.weights,
    i.n,
    i.seed,
    i.digest,
    r.problem,
    (NULLIF(r.budget, 'own'::text))::double precision AS budget_fraction,
    r.solver,
    r.solver_params,
    r.status,
    r.message,
    r.limit_value,
    r.distance_before,
    r.distance,
    r.reduction,
    r.cost,
    r.bound,
    r.seconds,
    r.cpu_seconds,
    r.reference_seconds,
    r.wall_times,
    r.cpu_times,
    r.peak_memory_mb,
    r.work,
    r.work_counts,
    w.host,
    w.hardware
   FROM ((public.instances i
     JOIN public.runs r ON ((r.instance_id = i.id)))
     JOIN public.workers w ON ((w.id = r.worker_id)));
CREATE SEQUENCE public.runs_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.runs_id_seq OWNED BY public.runs.id;
CREATE TABLE public.sweeps (
    id integer NOT NULL,
    name text NOT NULL,
    tag text,
    state text NOT NULL,
    planned bigint NOT NULL,
    fingerprint text NOT NULL,
    identity json NOT NULL,
    config json NOT NULL,
    code_version text NOT NULL,
    packages json NOT NULL,
    driver text NOT NULL,
    started_at timestamp without time zone NOT NULL,
    updated_at timestamp without time zone NOT NULL,
    accepted boolean NOT NULL
);
CREATE SEQUENCE public.sweeps_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.sweeps_id_seq OWNED BY public.sweeps.id;
CREATE SEQUENCE public.workers_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.workers_id_seq OWNED BY public.workers.id;
ALTER TABLE ONLY public.instances ALTER COLUMN id SET DEFAULT nextval('public.instances_id_seq'::regclass);
ALTER TABLE ONLY public.launches ALTER COLUMN id SET DEFAULT nextval('public.launches_id_seq'::regclass);
ALTER TABLE ONLY public.runs ALTER COLUMN id SET DEFAULT nextval('public.runs_id_seq'::regclass);
ALTER TABLE ONLY public.sweeps ALTER COLUMN id SET DEFAULT nextval('public.sweeps_id_seq'::regclass);
ALTER TABLE ONLY public.workers ALTER COLUMN id SET DEFAULT nextval('public.workers_id_seq'::regclass);
INSERT INTO public.alembic_version VALUES ('1');
INSERT INTO public.instances VALUES (1, 1, 'decimals.json', 'file', '{}', NULL, 4, NULL, '4cd0e86f4ec3d475');
INSERT INTO public.instances VALUES (2, 1, 'large.json', 'file', '{}', NULL, 4, NULL, '88384ec26e5c470c');
INSERT INTO public.instances VALUES (3, 2, 'decimals.json', 'file', '{}', NULL, 4, NULL, '4cd0e86f4ec3d475');
INSERT INTO public.instances VALUES (4, 2, 'large.json', 'file', '{}', NULL, 4, NULL, '88384ec26e5c470c');
INSERT INTO public.instances VALUES (5, 3, 'star/uncorrelated/n=40/seed=0', 'star', '{}', 'uncorrelated', 40, 0, '9e04e916a2525c9e');
INSERT INTO public.launches VALUES (1, 1, '{"generator": {"file": {"path": "*.json", "budget": null, "target": null, "parent_column": null, "child_column": null, "weight_column": null, "lower_column": null, "cost_column": null, "node_cost_column": null, "tree_column": null, "lower_ratio": null, "repair": false, "tree": null, "sheet": null, "encoding": null, "decimal": null, "complement": false}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"auto": {"time_limit": null, "memory_mb": 3072}}, "problem": ["sdipt-ue-h", "mcsdipt-ue-h"], "sizes": [16, 200, 2000], "seeds": 2, "budgets": "auto", "timing": {"repeats": 2, "reference": true}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "slurm": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:52587/d1", "wait_seconds": 600.0}, "sweep": {"name": "default", "tag": "first", "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '2026-12-21 15:28:43.916869');
INSERT INTO public.launches VALUES (2, 2, '{"generator": {"file": {"path": "*.json", "budget": null, "target": null, "parent_column": null, "child_column": null, "weight_column": null, "lower_column": null, "cost_column": null, "node_cost_column": null, "tree_column": null, "lower_ratio": null, "repair": false, "tree": null, "sheet": null, "encoding": null, "decimal": null, "complement": false}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"auto": {"time_limit": null, "memory_mb": 3072}}, "problem": ["sdipt-ue-h", "mcsdipt-ue-h"], "sizes": [16, 200, 2000], "seeds": 2, "budgets": ["own", 0.5], "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "slurm": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:52587/d1", "wait_seconds": 600.0}, "sweep": {"name": "default", "tag": "second", "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '2026-12-21 15:28:49.880199');
INSERT INTO public.launches VALUES (3, 3, '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"exhaustive": {}, "fptas": {"epsilon": 0.1, "memory_mb": 2048}, "raises": {"function": "faulty.py:raises"}, "sleeps": {"function": "faulty.py:sleeps"}, "overspends": {"function": "faulty.py:overspends"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 1.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "slurm": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:52587/d1", "wait_seconds": 600.0}, "sweep": {"name": "default", "tag": "failures", "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '2026-12-21 15:28:56.392237');
INSERT INTO public.runs VALUES (1, 1, 1, 'sdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 0.3, 9.8001, 7.1001, 2.7, 0.3, 7.1001, 0.00028762600000000003, 0.000298762, 0.00023103099999843835, '[0.000306181, 0.000269071]', '[0.000318574, 0.00027895]', 0.727, 0, '{"states": 0}');
INSERT INTO public.runs VALUES (2, 1, 1, 'mcsdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 9.5, 9.8001, 7.3001, 2.5, 0.2, 0.2, 0.000305865, 0.0003146815, 0.00020849899999575428, '[0.00032751, 0.00028422]', '[0.000337599, 0.000291764]', 0.012, 2, '{"states": 2}');
INSERT INTO public.runs VALUES (3, 2, 1, 'mcsdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 9007199254741001, 2314850208468434954, 9007199254741001, 2305843009213693953, 1, 1, 0.000238805, 0.000248749, 0.00023436700001866484, '[0.000272668, 0.000204942]', '[0.000283279, 0.000214219]', 0, 0, '{"states": 0}');
INSERT INTO public.runs VALUES (4, 2, 1, 'sdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 3, 2314850208468434954, 8, 2314850208468434946, 3, 8, 0.0001332135, 0.0001416695, 0.00022031000003153167, '[0.000138428, 0.000127999]', '[0.000146624, 0.000136715]', 0, 0, '{"states": 0}');
INSERT INTO public.runs VALUES (5, 3, 3, 'sdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 0.3, 9.8001, 7.1001, 2.7, 0.3, 7.1001, 0.000212396, 0.00022046149999999998, NULL, '[0.000228306, 0.000196486]', '[0.000236882, 0.000204041]', 0.391, 0, '{"states": 0}');
INSERT INTO public.runs VALUES (6, 3, 3, 'sdipt-ue-h', '0.5', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 2.4, 9.8001, 6.8501, 2.95, 1.8, 6.8501, 0.00021784050000000002, 0.0002269635, NULL, '[0.000212756, 0.000222925]', '[0.000222205, 0.000231722]', 0, 0, '{"states": 0}');
INSERT INTO public.runs VALUES (7, 3, 3, 'mcsdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 9.5, 9.8001, 7.3001, 2.5, 0.2, 0.2, 0.0003168455, 0.0003257375, NULL, '[0.000299478, 0.000334213]', '[0.000308195, 0.00034328]', 0, 2, '{"states": 2}');
INSERT INTO public.runs VALUES (8, 3, 3, 'mcsdipt-ue-h', '0.5', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 8.32505, 9.8001, 7.3001, 2.5, 0.2, 0.2, 0.000243819, 0.00025228, NULL, '[0.000247721, 0.000239917]', '[0.000255787, 0.000248773]', 0, 0, '{"states": 0}');
INSERT INTO public.runs VALUES (9, 4, 3, 'sdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 3, 2314850208468434954, 8, 2314850208468434946, 3, 8, 0.000144424, 0.0001536215, NULL, '[0.000186347, 0.000102501]', '[0.00019808, 0.000109163]', 0, 0, '{"states": 0}');
INSERT INTO public.runs VALUES (10, 4, 3, 'mcsdipt-ue-h', '0.5', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 1157425104234217477, 2314850208468434954, 9007199254741001, 2305843009213693953, 1, 1, 0.000267353, 0.0001911865, NULL, '[0.000368216, 0.00016649]', '[0.000206876, 0.000175497]', 0, 0, '{"states": 0}');
INSERT INTO public.runs VALUES (11, 4, 3, 'mcsdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 9007199254741001, 2314850208468434954, 9007199254741001, 2305843009213693953, 1, 1, 0.00013951, 0.0001473745, NULL, '[0.000143377, 0.000135643]', '[0.000151482, 0.000143267]', 0, 0, '{"states": 0}');
INSERT INTO public.runs VALUES (12, 4, 3, 'sdipt-ue-h', '0.5', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 576460752303423492, 2314850208468434954, 3, 2314850208468434951, 7, 3, 0.0001177045, 0.00012539350000000002, NULL, '[0.00011825, 0.000117159]', '[0.000125975, 0.000124812]', 0, 0, '{"states": 0}');
INSERT INTO public.runs VALUES (13, 5, 5, 'sdipt-ue-h', '0.5', 'raises', '{}', 'crashed', 'RuntimeError: no <b>luck</b>, naïvely (faulty.py, line 3)', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0.01171875, NULL, NULL);
INSERT INTO public.runs VALUES (14, 5, 5, 'sdipt-ue-h', '0.5', 'fptas', '{"epsilon": 0.1, "memory_mb": 2048}', 'feasible', NULL, 1018, 3471, 2036, 1435, 1003, 2030, 0.000255972, 0.000264998, NULL, '[0.000300069, 0.000211875]', '[0.000309556, 0.00022044]', 0.316, 158, '{"cells": 0, "comparisons": 158}');
INSERT INTO public.runs VALUES (15, 5, 5, 'sdipt-ue-h', '0.5', 'exhaustive', '{}', 'skipped', 'exhaustive takes at most 26 useful upgrades, and there are 40. Use auto.', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, NULL, NULL);
INSERT INTO public.runs VALUES (16, 5, 5, 'sdipt-ue-h', '0.5', 'sleeps', '{}', 'timeout', 'ran past limits.seconds=1', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.runs VALUES (17, 5, 5, 'sdipt-ue-h', '0.5', 'overspends', '{}', 'wrong', 'the cost 2036 is over the budget 1018', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0.078125, NULL, NULL);
INSERT INTO public.sweeps VALUES (1, 'default', 'first', 'finished', 4, '5f7d702ffad2181461fe6b1e', '{"code": {"sdipt": "7bca2c121686", "numpy": "2.4.6", "numba": "0.68.1", "instance source decimals.json": "f9762981e100756168771173e253d8eab2b768e3bd0ebf12c04ec372ae0944e7", "instance source large.json": "2b8ff745178b33d287f9f994d8fe29a80aeb111f16580853c43002adae80b34c"}, "timing": {"repeats": 2, "reference": true}, "sizes": [], "seed_ranges": [], "runs": ["mcsdipt-ue-h own auto {\"memory_mb\": 3072}", "sdipt-ue-h own auto {\"memory_mb\": 3072}"]}', '{"generator": {"file": {"path": "*.json", "budget": null, "target": null, "parent_column": null, "child_column": null, "weight_column": null, "lower_column": null, "cost_column": null, "node_cost_column": null, "tree_column": null, "lower_ratio": null, "repair": false, "tree": null, "sheet": null, "encoding": null, "decimal": null, "complement": false}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"auto": {"time_limit": null, "memory_mb": 3072}}, "problem": ["sdipt-ue-h", "mcsdipt-ue-h"], "sizes": [16, 200, 2000], "seeds": 2, "budgets": "auto", "timing": {"repeats": 2, "reference": true}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "slurm": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:52587/d1", "wait_seconds": 600.0}, "sweep": {"name": "default", "tag": "first", "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '0.1.0 code:7bca2c121686', '{"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}', 'vm pid 3986 start 306', '2026-12-21 15:28:43.914099', '2026-12-21 15:28:45.799073', false);
INSERT INTO public.sweeps VALUES (2, 'default', 'second', 'finished', 8, '27f6af1510f37b29cc8ef342', '{"code": {"sdipt": "7bca2c121686", "numpy": "2.4.6", "numba": "0.68.1", "instance source decimals.json": "f9762981e100756168771173e253d8eab2b768e3bd0ebf12c04ec372ae0944e7", "instance source large.json": "2b8ff745178b33d287f9f994d8fe29a80aeb111f16580853c43002adae80b34c"}, "timing": {"repeats": 2, "reference": false}, "sizes": [], "seed_ranges": [], "runs": ["mcsdipt-ue-h 0.5 auto {\"memory_mb\": 3072}", "mcsdipt-ue-h own auto {\"memory_mb\": 3072}", "sdipt-ue-h 0.5 auto {\"memory_mb\": 3072}", "sdipt-ue-h own auto {\"memory_mb\": 3072}"]}', '{"generator": {"file": {"path": "*.json", "budget": null, "target": null, "parent_column": null, "child_column": null, "weight_column": null, "lower_column": null, "cost_column": null, "node_cost_column": null, "tree_column": null, "lower_ratio": null, "repair": false, "tree": null, "sheet": null, "encoding": null, "decimal": null, "complement": false}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"auto": {"time_limit": null, "memory_mb": 3072}}, "problem": ["sdipt-ue-h", "mcsdipt-ue-h"], "sizes": [16, 200, 2000], "seeds": 2, "budgets": ["own", 0.5], "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "slurm": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:52587/d1", "wait_seconds": 600.0}, "sweep": {"name": "default", "tag": "second", "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '0.1.0 code:7bca2c121686', '{"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}', 'vm pid 4019 start 311', '2026-12-21 15:28:49.878104', '2026-12-21 15:28:51.769906', true);
INSERT INTO public.sweeps VALUES (3, 'default', 'failures', 'finished', 5, '4d6c9e17eb3017c9c745d4a9', '{"code": {"sdipt": "7bca2c121686", "numpy": "2.4.6", "numba": "0.68.1", "solver raises": "e3d3ea02e175afe0 False False", "solver sleeps": "dd9721c1bdc5ee1c False False", "solver overspends": "b40720b2451cb909 False False", "instance source star/uncorrelated": ""}, "timing": {"repeats": 2, "reference": false}, "sizes": [40], "seed_ranges": [[0, 0]], "runs": ["sdipt-ue-h 0.5 exhaustive {}", "sdipt-ue-h 0.5 fptas {\"epsilon\": 0.1, \"memory_mb\": 2048}", "sdipt-ue-h 0.5 overspends {}", "sdipt-ue-h 0.5 raises {}", "sdipt-ue-h 0.5 sleeps {}"]}', '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"exhaustive": {}, "fptas": {"epsilon": 0.1, "memory_mb": 2048}, "raises": {"function": "faulty.py:raises"}, "sleeps": {"function": "faulty.py:sleeps"}, "overspends": {"function": "faulty.py:overspends"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 1.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "slurm": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:52587/d1", "wait_seconds": 600.0}, "sweep": {"name": "default", "tag": "failures", "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '0.1.0 code:7bca2c121686', '{"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}', 'vm pid 4056 start 318', '2026-12-21 15:28:56.39032', '2026-12-21 15:29:00.240211', false);
INSERT INTO public.workers VALUES (1, 1, 'tcp://127.0.0.1:45047 pid 4001', 'vm', 'AMD EPYC (family 25, model 1), 2 CPUs, 24 GB', '{"cpu": "AMD EPYC (family 25, model 1)", "architecture": "x86_64", "physical_cores": 2, "logical_cores": 2, "memory_gb": 24, "system": "Linux-6.18.44-fc-v3296-x86_64-with-glibc2.36", "packages": {"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}}');
INSERT INTO public.workers VALUES (3, 2, 'tcp://127.0.0.1:34761 pid 4034', 'vm', 'AMD EPYC (family 25, model 1), 2 CPUs, 24 GB', '{"cpu": "AMD EPYC (family 25, model 1)", "architecture": "x86_64", "physical_cores": 2, "logical_cores": 2, "memory_gb": 24, "system": "Linux-6.18.44-fc-v3296-x86_64-with-glibc2.36", "packages": {"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}}');
INSERT INTO public.workers VALUES (5, 3, 'tcp://127.0.0.1:45369 pid 4069', 'vm', 'AMD EPYC (family 25, model 1), 2 CPUs, 24 GB', '{"cpu": "AMD EPYC (family 25, model 1)", "architecture": "x86_64", "physical_cores": 2, "logical_cores": 2, "memory_gb": 24, "system": "Linux-6.18.44-fc-v3296-x86_64-with-glibc2.36", "packages": {"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}}');
SELECT pg_catalog.setval('public.instances_id_seq', 6, true);
SELECT pg_catalog.setval('public.launches_id_seq', 3, true);
SELECT pg_catalog.setval('public.runs_id_seq', 17, true);
SELECT pg_catalog.setval('public.sweeps_id_seq', 1, false);
SELECT pg_catalog.setval('public.workers_id_seq', 6, true);
ALTER TABLE ONLY public.alembic_version
    ADD CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.instances
    ADD CONSTRAINT pk_instances PRIMARY KEY (id);
ALTER TABLE ONLY public.launches
    ADD CONSTRAINT pk_launches PRIMARY KEY (id);
ALTER TABLE ONLY public.runs
    ADD CONSTRAINT pk_runs PRIMARY KEY (id);
ALTER TABLE ONLY public.sweeps
    ADD CONSTRAINT pk_sweeps PRIMARY KEY (id);
ALTER TABLE ONLY public.workers
    ADD CONSTRAINT pk_workers PRIMARY KEY (id);
ALTER TABLE ONLY public.instances
    ADD CONSTRAINT uq_instances UNIQUE (sweep_id, name);
ALTER TABLE ONLY public.runs
    ADD CONSTRAINT uq_runs UNIQUE (instance_id, problem, budget, solver, solver_params);
ALTER TABLE ONLY public.workers
    ADD CONSTRAINT uq_workers UNIQUE (sweep_id, name);
ALTER TABLE ONLY public.instances
    ADD CONSTRAINT fk_instances_sweep_id FOREIGN KEY (sweep_id) REFERENCES public.sweeps(id);
ALTER TABLE ONLY public.launches
    ADD CONSTRAINT fk_launches_sweep_id FOREIGN KEY (sweep_id) REFERENCES public.sweeps(id);
ALTER TABLE ONLY public.runs
    ADD CONSTRAINT fk_runs_instance_id FOREIGN KEY (instance_id) REFERENCES public.instances(id);
ALTER TABLE ONLY public.runs
    ADD CONSTRAINT fk_runs_worker_id FOREIGN KEY (worker_id) REFERENCES public.workers(id);
ALTER TABLE ONLY public.workers
    ADD CONSTRAINT fk_workers_sweep_id FOREIGN KEY (sweep_id) REFERENCES public.sweeps(id);
