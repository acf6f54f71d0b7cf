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


CREATE TABLE public.bouts (
    sweep_id integer NOT NULL,
    round integer NOT NULL,
    instance text NOT NULL,
    problem text NOT NULL,
    budget text NOT NULL,
    solver text NOT NULL,
    solver_params text NOT NULL,
    size bigint NOT NULL,
    hardware text NOT NULL,
    log_ratio double precision,
    base_times text,
    new_times text,
    base_value double precision,
    new_value double precision,
    varied boolean NOT NULL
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


CREATE TABLE public.pairings (
    sweep_id integer NOT NULL,
    base_id integer NOT NULL,
    min_effect double precision NOT NULL,
    cases integer NOT NULL,
    seconds double precision NOT NULL,
    notes json NOT NULL
);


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
    accepted boolean NOT NULL,
    revision text,
    auxiliary boolean DEFAULT false NOT NULL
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


INSERT INTO public.alembic_version VALUES ('2');


INSERT INTO public.bouts VALUES (5, 1, 'star/uncorrelated/n=40/seed=0', 'sdipt-ue-h', '0.5', 'nothing', '{}', 40, 'AMD EPYC (family 26, model 2), 2 CPUs, 24 GB', 0.004334031638333073, '[0.0104548, 0.0104745, 0.01057, 0.010557, 0.0104807]', '[0.0105016, 0.0104619, 0.0106259, 0.0105915, 0.0105628]', 3471, 3471, false);


INSERT INTO public.instances VALUES (1, 1, 'decimals.json', 'file', '{}', NULL, 4, NULL, '4cd0e86f4ec3d475');
INSERT INTO public.instances VALUES (2, 1, 'large.json', 'file', '{}', NULL, 4, NULL, '88384ec26e5c470c');
INSERT INTO public.instances VALUES (3, 2, 'decimals.json', 'file', '{}', NULL, 4, NULL, '4cd0e86f4ec3d475');
INSERT INTO public.instances VALUES (4, 2, 'large.json', 'file', '{}', NULL, 4, NULL, '88384ec26e5c470c');
INSERT INTO public.instances VALUES (5, 3, 'star/uncorrelated/n=40/seed=0', 'star', '{}', 'uncorrelated', 40, 0, '9e04e916a2525c9e');
INSERT INTO public.instances VALUES (7, 4, 'star/uncorrelated/n=40/seed=0', 'star', '{}', 'uncorrelated', 40, 0, '9e04e916a2525c9e');
INSERT INTO public.instances VALUES (8, 5, 'star/uncorrelated/n=40/seed=0', 'star', '{}', 'uncorrelated', 40, 0, '9e04e916a2525c9e');


INSERT INTO public.launches VALUES (1, 1, '{"generator": {"file": {"path": "*.json", "budget": null, "target": null, "parent_column": null, "child_column": null, "weight_column": null, "lower_column": null, "cost_column": null, "node_cost_column": null, "tree_column": null, "lower_ratio": null, "repair": false, "tree": null, "sheet": null, "encoding": null, "decimal": null, "complement": false}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"auto": {"time_limit": null, "memory_mb": 3072}}, "problem": ["sdipt-ue-h", "mcsdipt-ue-h"], "sizes": [16, 200, 2000], "seeds": 2, "budgets": "auto", "timing": {"repeats": 2, "reference": true}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "slurm": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:40289/d1", "wait_seconds": 600.0}, "sweep": {"name": "default", "tag": "first", "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '2026-12-24 17:39:48.314652');
INSERT INTO public.launches VALUES (2, 2, '{"generator": {"file": {"path": "*.json", "budget": null, "target": null, "parent_column": null, "child_column": null, "weight_column": null, "lower_column": null, "cost_column": null, "node_cost_column": null, "tree_column": null, "lower_ratio": null, "repair": false, "tree": null, "sheet": null, "encoding": null, "decimal": null, "complement": false}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"auto": {"time_limit": null, "memory_mb": 3072}}, "problem": ["sdipt-ue-h", "mcsdipt-ue-h"], "sizes": [16, 200, 2000], "seeds": 2, "budgets": "auto", "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "slurm": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:40289/d1", "wait_seconds": 600.0}, "sweep": {"name": "default", "tag": "second", "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '2026-12-24 17:39:59.759893');
INSERT INTO public.launches VALUES (3, 3, '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"exhaustive": {}, "fptas": {"epsilon": 0.1, "memory_mb": 2048}, "raises": {"function": "own.py:raises"}, "sleeps": {"function": "own.py:sleeps"}, "overspends": {"function": "own.py:overspends"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 1.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "slurm": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:40289/d1", "wait_seconds": 600.0}, "sweep": {"name": "default", "tag": "failures", "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '2026-12-24 17:40:11.143629');
INSERT INTO public.launches VALUES (4, 4, '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"nothing": {"function": "own.py:nothing"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "slurm": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:40289/d1", "wait_seconds": 600.0}, "sweep": {"name": "default", "tag": null, "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '2026-12-24 17:40:33.259751');
INSERT INTO public.launches VALUES (5, 5, '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"nothing": {"function": "own.py:nothing"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "slurm": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:40289/d1", "wait_seconds": 600.0}, "sweep": {"name": "default", "tag": null, "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '2026-12-24 17:40:33.266507');


INSERT INTO public.pairings VALUES (5, 4, 0.03, 1, 3.992936181999994, '["Both revisions have the same code for nothing."]');


INSERT INTO public.runs VALUES (1, 1, 1, 'sdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 0.3, 9.8001, 7.1001, 2.7, 0.3, 7.1001, 0.0002642085, 0.0002744695, 0.0001976650000869995, '[0.000303502, 0.000224915]', '[0.00031489, 0.000234049]', 0.723, 0, '{"states": 0}');
INSERT INTO public.runs VALUES (2, 1, 1, 'mcsdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 9.5, 9.8001, 7.3001, 2.5, 0.2, 0.2, 0.000331725, 0.0003403025, 0.00017149599989352282, '[0.000306608, 0.000356842]', '[0.000314639, 0.000365966]', 0.004, 2, '{"states": 2}');
INSERT INTO public.runs VALUES (3, 2, 1, 'mcsdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 9007199254741001, 2314850208468434954, 9007199254741001, 2305843009213693953, 1, 1, 0.0003603625, 0.00039154399999999996, 0.00024260200007120147, '[0.000453777, 0.000266948]', '[0.000503711, 0.000279377]', 0, 0, '{"states": 0}');
INSERT INTO public.runs VALUES (4, 2, 1, 'sdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 3, 2314850208468434954, 8, 2314850208468434946, 3, 8, 0.0002317, 0.00024261650000000003, 0.00030327299987220613, '[0.000265075, 0.000198325]', '[0.000276202, 0.000209031]', 0, 0, '{"states": 0}');
INSERT INTO public.runs VALUES (5, 3, 3, 'sdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 0.3, 9.8001, 7.1001, 2.7, 0.3, 7.1001, 0.0003436925, 0.000366857, NULL, '[0.000437353, 0.000250032]', '[0.000473887, 0.000259827]', 0.262, 0, '{"states": 0}');
INSERT INTO public.runs VALUES (6, 3, 3, 'mcsdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 9.5, 9.8001, 7.3001, 2.5, 0.2, 0.2, 0.0018081065, 0.000397167, NULL, '[0.003302956, 0.000313257]', '[0.000474778, 0.000319556]', 0, 2, '{"states": 2}');
INSERT INTO public.runs VALUES (7, 4, 3, 'mcsdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 9007199254741001, 2314850208468434954, 9007199254741001, 2305843009213693953, 1, 1, 0.000243313, 0.000262547, NULL, '[0.000323582, 0.000163044]', '[0.000357003, 0.000168091]', 0, 0, '{"states": 0}');
INSERT INTO public.runs VALUES (8, 4, 3, 'sdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 3, 2314850208468434954, 8, 2314850208468434946, 3, 8, 6.9644e-05, 7.294349999999999e-05, NULL, '[7.5763e-05, 6.3525e-05]', '[7.9348e-05, 6.6539e-05]', 0, 0, '{"states": 0}');
INSERT INTO public.runs VALUES (9, 5, 5, 'sdipt-ue-h', '0.5', 'raises', '{}', 'crashed', 'RuntimeError: no <b>luck</b>, naïvely (own.py, line 3)', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0.0078125, NULL, NULL);
INSERT INTO public.runs VALUES (10, 5, 5, 'sdipt-ue-h', '0.5', 'fptas', '{"epsilon": 0.1, "memory_mb": 2048}', 'feasible', NULL, 1018, 3471, 2036, 1435, 1003, 2030, 0.0003367075, 0.0003469975, NULL, '[0.000491784, 0.000181631]', '[0.000507907, 0.000186088]', 0.277, 158, '{"cells": 0, "comparisons": 158}');
INSERT INTO public.runs VALUES (11, 5, 5, 'sdipt-ue-h', '0.5', 'exhaustive', '{}', 'skipped', 'exhaustive takes at most 26 useful upgrades, and there are 40. Use auto.', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, NULL, NULL);
INSERT INTO public.runs VALUES (12, 5, 5, 'sdipt-ue-h', '0.5', 'sleeps', '{}', 'timeout', 'ran past limits.seconds=1', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.runs VALUES (13, 5, 5, 'sdipt-ue-h', '0.5', 'overspends', '{}', 'wrong', 'the cost 2036 is over the budget 1018', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0.00390625, NULL, NULL);
INSERT INTO public.runs VALUES (14, 7, 7, 'sdipt-ue-h', '0.5', 'nothing', '{}', 'feasible', NULL, 1018, 3471, 3471, 0, 0, NULL, 0.010570045, 0.000426707, NULL, '[0.014340489, 0.010474503, 0.010570045, 0.010556955, 0.013729318]', '[0.000400467, 0.000404433, 0.000502138, 0.000489149, 0.000426707]', 0.07, NULL, NULL);
INSERT INTO public.runs VALUES (15, 8, 8, 'sdipt-ue-h', '0.5', 'nothing', '{}', 'feasible', NULL, 1018, 3471, 3471, 0, 0, NULL, 0.010591497, 0.000490972, NULL, '[0.011470418, 0.010461854, 0.010625888, 0.010591497, 0.010562785]', '[0.000436391, 0.000393616, 0.000556961, 0.000530411, 0.000490972]', 0.07, NULL, NULL);


INSERT INTO public.sweeps VALUES (2, 'default', 'second', 'finished', 4, '8295ed3697f487267c9bcf3f', '{"code": {"sdipt": "f59a1a2f1ac9", "numpy": "2.4.6", "numba": "0.68.1", "instance source decimals.json": "f9762981e100756168771173e253d8eab2b768e3bd0ebf12c04ec372ae0944e7", "instance source large.json": "2b8ff745178b33d287f9f994d8fe29a80aeb111f16580853c43002adae80b34c"}, "timing": {"repeats": 2, "reference": false}, "sizes": [], "seed_ranges": [], "runs": ["mcsdipt-ue-h own auto {\"memory_mb\": 3072}", "sdipt-ue-h own auto {\"memory_mb\": 3072}"]}', '{"generator": {"file": {"path": "*.json", "budget": null, "target": null, "parent_column": null, "child_column": null, "weight_column": null, "lower_column": null, "cost_column": null, "node_cost_column": null, "tree_column": null, "lower_ratio": null, "repair": false, "tree": null, "sheet": null, "encoding": null, "decimal": null, "complement": false}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"auto": {"time_limit": null, "memory_mb": 3072}}, "problem": ["sdipt-ue-h", "mcsdipt-ue-h"], "sizes": [16, 200, 2000], "seeds": 2, "budgets": "auto", "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "slurm": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:40289/d1", "wait_seconds": 600.0}, "sweep": {"name": "default", "tag": "second", "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '0.1.0 code:f59a1a2f1ac9', '{"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}', 'vm pid 19209 start 1788', '2026-12-24 17:39:59.753636', '2026-12-24 17:40:02.653447', true, NULL, false);
INSERT INTO public.sweeps VALUES (1, 'default', 'first', 'finished', 4, '8964dd437081ac4794449914', '{"code": {"sdipt": "f59a1a2f1ac9", "numpy": "2.4.6", "numba": "0.68.1", "instance source decimals.json": "f9762981e100756168771173e253d8eab2b768e3bd0ebf12c04ec372ae0944e7", "instance source large.json": "2b8ff745178b33d287f9f994d8fe29a80aeb111f16580853c43002adae80b34c"}, "timing": {"repeats": 2, "reference": true}, "sizes": [], "seed_ranges": [], "runs": ["mcsdipt-ue-h own auto {\"memory_mb\": 3072}", "sdipt-ue-h own auto {\"memory_mb\": 3072}"]}', '{"generator": {"file": {"path": "*.json", "budget": null, "target": null, "parent_column": null, "child_column": null, "weight_column": null, "lower_column": null, "cost_column": null, "node_cost_column": null, "tree_column": null, "lower_ratio": null, "repair": false, "tree": null, "sheet": null, "encoding": null, "decimal": null, "complement": false}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"auto": {"time_limit": null, "memory_mb": 3072}}, "problem": ["sdipt-ue-h", "mcsdipt-ue-h"], "sizes": [16, 200, 2000], "seeds": 2, "budgets": "auto", "timing": {"repeats": 2, "reference": true}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "slurm": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:40289/d1", "wait_seconds": 600.0}, "sweep": {"name": "default", "tag": "first", "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '0.1.0 code:f59a1a2f1ac9', '{"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}', 'vm pid 19043 start 1779', '2026-12-24 17:39:48.307489', '2026-12-24 17:39:51.326096', false, NULL, false);
INSERT INTO public.sweeps VALUES (3, 'default', 'failures', 'finished', 5, '9f55610eedccad655cad7f90', '{"code": {"sdipt": "f59a1a2f1ac9", "numpy": "2.4.6", "numba": "0.68.1", "solver raises": "2d4aa9d88b26ee50 False False", "solver sleeps": "3c9357eceeb7933c False False", "solver overspends": "23efd0895f81cdfe False False", "instance source star/uncorrelated": ""}, "timing": {"repeats": 2, "reference": false}, "sizes": [40], "seed_ranges": [[0, 0]], "runs": ["sdipt-ue-h 0.5 exhaustive {}", "sdipt-ue-h 0.5 fptas {\"epsilon\": 0.1, \"memory_mb\": 2048}", "sdipt-ue-h 0.5 overspends {}", "sdipt-ue-h 0.5 raises {}", "sdipt-ue-h 0.5 sleeps {}"]}', '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"exhaustive": {}, "fptas": {"epsilon": 0.1, "memory_mb": 2048}, "raises": {"function": "own.py:raises"}, "sleeps": {"function": "own.py:sleeps"}, "overspends": {"function": "own.py:overspends"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 1.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "slurm": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:40289/d1", "wait_seconds": 600.0}, "sweep": {"name": "default", "tag": "failures", "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '0.1.0 code:f59a1a2f1ac9', '{"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}', 'vm pid 19310 start 1800', '2026-12-24 17:40:11.139992', '2026-12-24 17:40:18.971433', false, NULL, false);
INSERT INTO public.sweeps VALUES (4, 'default', NULL, 'finished', 1, '', '{"code": {"sdipt": "f59a1a2f1ac9", "numpy": "2.4.6", "numba": "0.68.1", "instance source star/uncorrelated": ""}, "timing": {"repeats": 2, "reference": false}, "sizes": [40], "seed_ranges": [[0, 0]], "runs": ["sdipt-ue-h 0.5 nothing {}"], "versus": {"base": ["7a712bbc2aa6dcac7a88e03752653cee6c687b8a", {"library": "", "solver nothing": "af9429b08c1e9099 False False"}], "new": ["7a712bbc2aa6dcac7a88e03752653cee6c687b8a", {"library": "", "solver nothing": "af9429b08c1e9099 False False"}], "min_effect": 0.03, "cases": null}}', '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"nothing": {"function": "own.py:nothing"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "slurm": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:40289/d1", "wait_seconds": 600.0}, "sweep": {"name": "default", "tag": null, "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', 'HEAD (7a712bb)', '{"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}', 'vm pid 19505 start 1815', '2026-12-24 17:40:33.253226', '2026-12-24 17:40:37.339637', false, '7a712bbc2aa6dcac7a88e03752653cee6c687b8a', true);
INSERT INTO public.sweeps VALUES (5, 'default', NULL, 'finished', 1, 'c504bfb7f30eb68bd5a065a8', '{"code": {"sdipt": "f59a1a2f1ac9", "numpy": "2.4.6", "numba": "0.68.1", "instance source star/uncorrelated": ""}, "timing": {"repeats": 2, "reference": false}, "sizes": [40], "seed_ranges": [[0, 0]], "runs": ["sdipt-ue-h 0.5 nothing {}"], "versus": {"base": ["7a712bbc2aa6dcac7a88e03752653cee6c687b8a", {"library": "", "solver nothing": "af9429b08c1e9099 False False"}], "new": ["7a712bbc2aa6dcac7a88e03752653cee6c687b8a", {"library": "", "solver nothing": "af9429b08c1e9099 False False"}], "min_effect": 0.03, "cases": null}}', '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"nothing": {"function": "own.py:nothing"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "slurm": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:40289/d1", "wait_seconds": 600.0}, "sweep": {"name": "default", "tag": null, "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', 'HEAD (7a712bb)', '{"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}', 'vm pid 19505 start 1815', '2026-12-24 17:40:33.264103', '2026-12-24 17:40:37.347122', false, '7a712bbc2aa6dcac7a88e03752653cee6c687b8a', false);


INSERT INTO public.workers VALUES (1, 1, 'tcp://127.0.0.1:46449 pid 19067', 'vm', 'AMD EPYC (family 26, model 2), 2 CPUs, 24 GB', '{"cpu": "AMD EPYC (family 26, model 2)", "architecture": "x86_64", "physical_cores": 2, "logical_cores": 2, "memory_gb": 24, "system": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36", "packages": {"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}}');
INSERT INTO public.workers VALUES (3, 2, 'tcp://127.0.0.1:36821 pid 19266', 'vm', 'AMD EPYC (family 26, model 2), 2 CPUs, 24 GB', '{"cpu": "AMD EPYC (family 26, model 2)", "architecture": "x86_64", "physical_cores": 2, "logical_cores": 2, "memory_gb": 24, "system": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36", "packages": {"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}}');
INSERT INTO public.workers VALUES (5, 3, 'tcp://127.0.0.1:33287 pid 19328', 'vm', 'AMD EPYC (family 26, model 2), 2 CPUs, 24 GB', '{"cpu": "AMD EPYC (family 26, model 2)", "architecture": "x86_64", "physical_cores": 2, "logical_cores": 2, "memory_gb": 24, "system": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36", "packages": {"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}}');
INSERT INTO public.workers VALUES (7, 4, 'tcp://127.0.0.1:36375 pid 19565', 'vm', 'AMD EPYC (family 26, model 2), 2 CPUs, 24 GB', '{"cpu": "AMD EPYC (family 26, model 2)", "architecture": "x86_64", "physical_cores": 2, "logical_cores": 2, "memory_gb": 24, "system": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36", "packages": {"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}}');
INSERT INTO public.workers VALUES (8, 5, 'tcp://127.0.0.1:36375 pid 19565', 'vm', 'AMD EPYC (family 26, model 2), 2 CPUs, 24 GB', '{"cpu": "AMD EPYC (family 26, model 2)", "architecture": "x86_64", "physical_cores": 2, "logical_cores": 2, "memory_gb": 24, "system": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36", "packages": {"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}}');


SELECT pg_catalog.setval('public.instances_id_seq', 8, true);


SELECT pg_catalog.setval('public.launches_id_seq', 5, true);


SELECT pg_catalog.setval('public.runs_id_seq', 15, true);


SELECT pg_catalog.setval('public.sweeps_id_seq', 1, false);


SELECT pg_catalog.setval('public.workers_id_seq', 8, true);


ALTER TABLE ONLY public.alembic_version
    ADD CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num);


ALTER TABLE ONLY public.bouts
    ADD CONSTRAINT pk_bouts PRIMARY KEY (sweep_id, round, instance, problem, budget, solver, solver_params);


ALTER TABLE ONLY public.instances
    ADD CONSTRAINT pk_instances PRIMARY KEY (id);


ALTER TABLE ONLY public.launches
    ADD CONSTRAINT pk_launches PRIMARY KEY (id);


ALTER TABLE ONLY public.pairings
    ADD CONSTRAINT pk_pairings PRIMARY KEY (sweep_id);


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


ALTER TABLE ONLY public.bouts
    ADD CONSTRAINT fk_bouts_sweep_id FOREIGN KEY (sweep_id) REFERENCES public.sweeps(id);


ALTER TABLE ONLY public.instances
    ADD CONSTRAINT fk_instances_sweep_id FOREIGN KEY (sweep_id) REFERENCES public.sweeps(id);


ALTER TABLE ONLY public.launches
    ADD CONSTRAINT fk_launches_sweep_id FOREIGN KEY (sweep_id) REFERENCES public.sweeps(id);


ALTER TABLE ONLY public.pairings
    ADD CONSTRAINT fk_pairings_base_id FOREIGN KEY (base_id) REFERENCES public.sweeps(id);


ALTER TABLE ONLY public.pairings
    ADD CONSTRAINT fk_pairings_sweep_id FOREIGN KEY (sweep_id) REFERENCES public.sweeps(id);


ALTER TABLE ONLY public.runs
    ADD CONSTRAINT fk_runs_instance_id FOREIGN KEY (instance_id) REFERENCES public.instances(id);


ALTER TABLE ONLY public.runs
    ADD CONSTRAINT fk_runs_worker_id FOREIGN KEY (worker_id) REFERENCES public.workers(id);


ALTER TABLE ONLY public.workers
    ADD CONSTRAINT fk_workers_sweep_id FOREIGN KEY (sweep_id) REFERENCES public.sweeps(id);


