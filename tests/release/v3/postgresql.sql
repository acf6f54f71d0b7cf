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
    auxiliary boolean DEFAULT false NOT NULL,
    ticket text,
    job text,
    log text,
    cause text,
    pulse json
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


INSERT INTO public.alembic_version VALUES ('3');


INSERT INTO public.bouts VALUES (5, 1, 'star/uncorrelated/n=40/seed=0', 'sdipt-ue-h', '0.5', 'nothing', '{}', 40, 'AMD EPYC (family 26, model 2), 2 CPUs, 24 GB', -0.0008365643696007522, '[0.01052, 0.01052, 0.01059, 0.01049, 0.01052, 0.01065, 0.01053, 0.01037, 0.01043, 0.01042, 0.0105, 0.01047, 0.01058, 0.01052, 0.01042, 0.01054, 0.01053]', '[0.01047, 0.01052, 0.01057, 0.01055, 0.01055, 0.01056, 0.01057, 0.01049, 0.01035, 0.01048, 0.01045, 0.01035, 0.01051, 0.01051, 0.0105, 0.01041, 0.01054]', 3471, 3471, false);


INSERT INTO public.instances VALUES (1, 1, 'decimals.json', 'file', '{}', NULL, 4, NULL, '4cd0e86f4ec3d475');
INSERT INTO public.instances VALUES (2, 1, 'large.json', 'file', '{}', NULL, 4, NULL, '88384ec26e5c470c');
INSERT INTO public.instances VALUES (3, 2, 'decimals.json', 'file', '{}', NULL, 4, NULL, '4cd0e86f4ec3d475');
INSERT INTO public.instances VALUES (4, 2, 'large.json', 'file', '{}', NULL, 4, NULL, '88384ec26e5c470c');
INSERT INTO public.instances VALUES (5, 3, 'star/uncorrelated/n=40/seed=0', 'star', '{}', 'uncorrelated', 40, 0, '9e04e916a2525c9e');
INSERT INTO public.instances VALUES (8, 4, 'star/uncorrelated/n=40/seed=0', 'star', '{}', 'uncorrelated', 40, 0, '9e04e916a2525c9e');
INSERT INTO public.instances VALUES (9, 5, 'star/uncorrelated/n=40/seed=0', 'star', '{}', 'uncorrelated', 40, 0, '9e04e916a2525c9e');


INSERT INTO public.launches VALUES (1, 1, '{"generator": {"file": {"path": "*.json", "budget": null, "target": null, "parent_column": null, "child_column": null, "weight_column": null, "lower_column": null, "cost_column": null, "node_cost_column": null, "tree_column": null, "lower_ratio": null, "repair": false, "tree": null, "sheet": null, "encoding": null, "decimal": null, "complement": false}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"auto": {"time_limit": null, "memory_mb": 3072}}, "problem": ["sdipt-ue-h", "mcsdipt-ue-h"], "sizes": [16, 200, 2000], "seeds": 2, "budgets": "auto", "timing": {"repeats": 2, "reference": true}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:40003/d1", "wait_seconds": 600.0}, "sweep": {"name": "default", "tag": "first", "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '2026-12-24 17:41:42.062929');
INSERT INTO public.launches VALUES (2, 2, '{"generator": {"file": {"path": "*.json", "budget": null, "target": null, "parent_column": null, "child_column": null, "weight_column": null, "lower_column": null, "cost_column": null, "node_cost_column": null, "tree_column": null, "lower_ratio": null, "repair": false, "tree": null, "sheet": null, "encoding": null, "decimal": null, "complement": false}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"auto": {"time_limit": null, "memory_mb": 3072}}, "problem": ["sdipt-ue-h", "mcsdipt-ue-h"], "sizes": [16, 200, 2000], "seeds": 2, "budgets": "auto", "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:40003/d1", "wait_seconds": 600.0}, "sweep": {"name": "default", "tag": "second", "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '2026-12-24 17:41:52.539994');
INSERT INTO public.launches VALUES (3, 3, '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"exhaustive": {}, "fptas": {"epsilon": 0.1, "memory_mb": 2048}, "raises": {"function": "own.py:raises"}, "sleeps": {"function": "own.py:sleeps"}, "overspends": {"function": "own.py:overspends"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 1.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:40003/d1", "wait_seconds": 600.0}, "sweep": {"name": "default", "tag": "failures", "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '2026-12-24 17:42:03.323289');
INSERT INTO public.launches VALUES (4, 4, '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"nothing": {"function": "own.py:nothing"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:40003/d1", "wait_seconds": 600.0}, "sweep": {"name": "default", "tag": null, "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '2026-12-24 17:42:18.673279');
INSERT INTO public.launches VALUES (5, 5, '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"nothing": {"function": "own.py:nothing"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:40003/d1", "wait_seconds": 600.0}, "sweep": {"name": "default", "tag": null, "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '2026-12-24 17:42:18.685841');
INSERT INTO public.launches VALUES (6, 6, '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"sleeps": {"function": "own.py:sleeps"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:40003/d1", "wait_seconds": 600.0}, "sweep": {"name": "default", "tag": "cancelled", "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '2026-12-24 17:42:25.435749');


INSERT INTO public.pairings VALUES (5, 4, 0.03, 1, 2.7240843310000855, '["Both revisions have the same code for nothing."]');


INSERT INTO public.runs VALUES (1, 1, 1, 'sdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 0.3, 9.8001, 7.1001, 2.7, 0.3, 7.1001, 0.000471734, 0.0003125165, 0.00023654299980080395, '[0.000221701, 0.000721767]', '[0.000235752, 0.000389281]', 0.594, 0, '{"states": 0}');
INSERT INTO public.runs VALUES (2, 1, 1, 'mcsdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 9.5, 9.8001, 7.3001, 2.5, 0.2, 0.2, 0.00016426, 0.0001717065, 0.00017384900002070935, '[0.000180339, 0.000148181]', '[0.000188592, 0.000154821]', 0, 2, '{"states": 2}');
INSERT INTO public.runs VALUES (3, 2, 1, 'mcsdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 9007199254741001, 2314850208468434954, 9007199254741001, 2305843009213693953, 1, 1, 0.000157074, 0.0001699135, 0.00023179499999059772, '[0.000202081, 0.000112067]', '[0.000218576, 0.000121251]', 0, 0, '{"states": 0}');
INSERT INTO public.runs VALUES (4, 2, 1, 'sdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 3, 2314850208468434954, 8, 2314850208468434946, 3, 8, 8.2152e-05, 9.04095e-05, 0.00020130000007156923, '[7.3619e-05, 9.0685e-05]', '[7.9949e-05, 0.00010087]', 0, 0, '{"states": 0}');
INSERT INTO public.runs VALUES (5, 3, 2, 'sdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 0.3, 9.8001, 7.1001, 2.7, 0.3, 7.1001, 0.000164811, 0.0001720665, NULL, '[0.000145707, 0.000183915]', '[0.000152597, 0.000191536]', 0.004, 0, '{"states": 0}');
INSERT INTO public.runs VALUES (6, 3, 2, 'mcsdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 9.5, 9.8001, 7.3001, 2.5, 0.2, 0.2, 0.000152202, 0.000158637, NULL, '[0.000186198, 0.000118206]', '[0.0001939, 0.000123374]', 0.004, 2, '{"states": 2}');
INSERT INTO public.runs VALUES (7, 4, 2, 'mcsdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 9007199254741001, 2314850208468434954, 9007199254741001, 2305843009213693953, 1, 1, 0.00011727499999999999, 0.0001276605, NULL, '[0.000156394, 7.8156e-05]', '[0.000172217, 8.3104e-05]', 0, 0, '{"states": 0}');
INSERT INTO public.runs VALUES (8, 4, 2, 'sdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 3, 2314850208468434954, 8, 2314850208468434946, 3, 8, 3.65145e-05, 4.039e-05, NULL, '[4.4256e-05, 2.8773e-05]', '[4.8502e-05, 3.2278e-05]', 0, 0, '{"states": 0}');
INSERT INTO public.runs VALUES (9, 5, 3, 'sdipt-ue-h', '0.5', 'raises', '{}', 'crashed', 'RuntimeError: no <b>luck</b>, naïvely (own.py, line 3)', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0.015625, NULL, NULL);
INSERT INTO public.runs VALUES (10, 5, 3, 'sdipt-ue-h', '0.5', 'fptas', '{"epsilon": 0.1, "memory_mb": 2048}', 'feasible', NULL, 1018, 3471, 2036, 1435, 1003, 2030, 0.0001767135, 0.00018321800000000002, NULL, '[0.000247449, 0.000105978]', '[0.00025489, 0.000111546]', 0.293, 158, '{"cells": 0, "comparisons": 158}');
INSERT INTO public.runs VALUES (11, 5, 3, 'sdipt-ue-h', '0.5', 'exhaustive', '{}', 'skipped', 'exhaustive takes at most 26 useful upgrades, and there are 40. Use auto.', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, NULL, NULL);
INSERT INTO public.runs VALUES (12, 5, 3, 'sdipt-ue-h', '0.5', 'sleeps', '{}', 'timeout', 'ran past limits.seconds=1', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.runs VALUES (13, 5, 3, 'sdipt-ue-h', '0.5', 'overspends', '{}', 'wrong', 'the cost 2036 is over the budget 1018', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0.00390625, NULL, NULL);
INSERT INTO public.runs VALUES (14, 8, 6, 'sdipt-ue-h', '0.5', 'nothing', '{}', 'feasible', NULL, 1018, 3471, 3471, 0, 0, NULL, 0.010520541, 0.000460165, NULL, '[0.012145935, 0.010522754, 0.010588783, 0.010487983, 0.010520541, 0.010648512, 0.010533621, 0.010373181, 0.01043249, 0.010422805, 0.010497878, 0.010470517, 0.010583495, 0.010515244, 0.010424668, 0.010542564, 0.01053341]', '[0.000465955, 0.000468429, 0.000524402, 0.000434748, 0.000460165, 0.00059653, 0.000477462, 0.000314108, 0.000377433, 0.000364483, 0.00043555, 0.000410302, 0.000525764, 0.000456141, 0.000372214, 0.000478333, 0.000464854]', 0.062, NULL, NULL);
INSERT INTO public.runs VALUES (15, 9, 7, 'sdipt-ue-h', '0.5', 'nothing', '{}', 'feasible', NULL, 1018, 3471, 3471, 0, 0, NULL, 0.010506451, 0.00044227, NULL, '[0.010470887, 0.010523576, 0.010570957, 0.010548973, 0.010550216, 0.010557307, 0.010569394, 0.010490416, 0.010353512, 0.010477988, 0.010450207, 0.010346111, 0.010513, 0.010506451, 0.010497527, 0.010408924, 0.010535944]', '[0.000408669, 0.000464884, 0.000511003, 0.000488168, 0.000492465, 0.00049517, 0.000512824, 0.00042884, 0.000297093, 0.000420707, 0.000392975, 0.000293388, 0.000452485, 0.00044227, 0.000440306, 0.000358885, 0.000477192]', 0.07, NULL, NULL);


INSERT INTO public.sweeps VALUES (1, 'default', 'first', 'finished', 4, 'd9c1535010bd91bad7b6936b', '{"code": {"sdipt": "b1cfa95a8cd2", "numpy": "2.4.6", "numba": "0.68.1", "instance source decimals.json": "f9762981e100756168771173e253d8eab2b768e3bd0ebf12c04ec372ae0944e7", "instance source large.json": "2b8ff745178b33d287f9f994d8fe29a80aeb111f16580853c43002adae80b34c"}, "timing": {"repeats": 2, "reference": true}, "sizes": [], "seed_ranges": [], "runs": ["mcsdipt-ue-h own auto {\"memory_mb\": 3072}", "sdipt-ue-h own auto {\"memory_mb\": 3072}"]}', '{"generator": {"file": {"path": "*.json", "budget": null, "target": null, "parent_column": null, "child_column": null, "weight_column": null, "lower_column": null, "cost_column": null, "node_cost_column": null, "tree_column": null, "lower_ratio": null, "repair": false, "tree": null, "sheet": null, "encoding": null, "decimal": null, "complement": false}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"auto": {"time_limit": null, "memory_mb": 3072}}, "problem": ["sdipt-ue-h", "mcsdipt-ue-h"], "sizes": [16, 200, 2000], "seeds": 2, "budgets": "auto", "timing": {"repeats": 2, "reference": true}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:40003/d1", "wait_seconds": 600.0}, "sweep": {"name": "default", "tag": "first", "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '0.1.0 code:b1cfa95a8cd2', '{"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}', 'vm pid 23849 start 1891', '2026-12-24 17:41:42.059991', '2026-12-24 17:41:45.043928', false, NULL, false, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.sweeps VALUES (2, 'default', 'second', 'finished', 4, '70d6c16ab82e933d9265b1d7', '{"code": {"sdipt": "b1cfa95a8cd2", "numpy": "2.4.6", "numba": "0.68.1", "instance source decimals.json": "f9762981e100756168771173e253d8eab2b768e3bd0ebf12c04ec372ae0944e7", "instance source large.json": "2b8ff745178b33d287f9f994d8fe29a80aeb111f16580853c43002adae80b34c"}, "timing": {"repeats": 2, "reference": false}, "sizes": [], "seed_ranges": [], "runs": ["mcsdipt-ue-h own auto {\"memory_mb\": 3072}", "sdipt-ue-h own auto {\"memory_mb\": 3072}"]}', '{"generator": {"file": {"path": "*.json", "budget": null, "target": null, "parent_column": null, "child_column": null, "weight_column": null, "lower_column": null, "cost_column": null, "node_cost_column": null, "tree_column": null, "lower_ratio": null, "repair": false, "tree": null, "sheet": null, "encoding": null, "decimal": null, "complement": false}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"auto": {"time_limit": null, "memory_mb": 3072}}, "problem": ["sdipt-ue-h", "mcsdipt-ue-h"], "sizes": [16, 200, 2000], "seeds": 2, "budgets": "auto", "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:40003/d1", "wait_seconds": 600.0}, "sweep": {"name": "default", "tag": "second", "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '0.1.0 code:b1cfa95a8cd2', '{"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}', 'vm pid 23981 start 1901', '2026-12-24 17:41:52.531866', '2026-12-24 17:41:55.425941', true, NULL, false, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.sweeps VALUES (3, 'default', 'failures', 'finished', 5, '1823590b997c66e57a9cf877', '{"code": {"sdipt": "b1cfa95a8cd2", "numpy": "2.4.6", "numba": "0.68.1", "solver raises": "2d4aa9d88b26ee50 False False", "solver sleeps": "3c9357eceeb7933c False False", "solver overspends": "23efd0895f81cdfe False False", "instance source star/uncorrelated": ""}, "timing": {"repeats": 2, "reference": false}, "sizes": [40], "seed_ranges": [[0, 0]], "runs": ["sdipt-ue-h 0.5 exhaustive {}", "sdipt-ue-h 0.5 fptas {\"epsilon\": 0.1, \"memory_mb\": 2048}", "sdipt-ue-h 0.5 overspends {}", "sdipt-ue-h 0.5 raises {}", "sdipt-ue-h 0.5 sleeps {}"]}', '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"exhaustive": {}, "fptas": {"epsilon": 0.1, "memory_mb": 2048}, "raises": {"function": "own.py:raises"}, "sleeps": {"function": "own.py:sleeps"}, "overspends": {"function": "own.py:overspends"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 1.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:40003/d1", "wait_seconds": 600.0}, "sweep": {"name": "default", "tag": "failures", "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '0.1.0 code:b1cfa95a8cd2', '{"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}', 'vm pid 24118 start 1912', '2026-12-24 17:42:03.319991', '2026-12-24 17:42:07.618719', false, NULL, false, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.sweeps VALUES (4, 'default', NULL, 'finished', 1, '', '{"code": {"sdipt": "b1cfa95a8cd2", "numpy": "2.4.6", "numba": "0.68.1", "instance source star/uncorrelated": ""}, "timing": {"repeats": 2, "reference": false}, "sizes": [40], "seed_ranges": [[0, 0]], "runs": ["sdipt-ue-h 0.5 nothing {}"], "versus": {"base": ["9314e0e9ba31e5ddfbfe7eeccf148ebfd7fba49f", {"library": "", "solver nothing": "af9429b08c1e9099 False False"}], "new": ["9314e0e9ba31e5ddfbfe7eeccf148ebfd7fba49f", {"library": "", "solver nothing": "af9429b08c1e9099 False False"}], "min_effect": 0.03, "cases": null}}', '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"nothing": {"function": "own.py:nothing"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:40003/d1", "wait_seconds": 600.0}, "sweep": {"name": "default", "tag": null, "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', 'HEAD (9314e0e)', '{"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}', 'vm pid 24218 start 1924', '2026-12-24 17:42:18.667236', '2026-12-24 17:42:21.461725', false, '9314e0e9ba31e5ddfbfe7eeccf148ebfd7fba49f', true, NULL, NULL, NULL, NULL, '{"workers": 1, "rate": 0.0, "engine": "", "jobs": []}');
INSERT INTO public.sweeps VALUES (5, 'default', NULL, 'finished', 1, 'e9a073e57f11aa9fd1fb1588', '{"code": {"sdipt": "b1cfa95a8cd2", "numpy": "2.4.6", "numba": "0.68.1", "instance source star/uncorrelated": ""}, "timing": {"repeats": 2, "reference": false}, "sizes": [40], "seed_ranges": [[0, 0]], "runs": ["sdipt-ue-h 0.5 nothing {}"], "versus": {"base": ["9314e0e9ba31e5ddfbfe7eeccf148ebfd7fba49f", {"library": "", "solver nothing": "af9429b08c1e9099 False False"}], "new": ["9314e0e9ba31e5ddfbfe7eeccf148ebfd7fba49f", {"library": "", "solver nothing": "af9429b08c1e9099 False False"}], "min_effect": 0.03, "cases": null}}', '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"nothing": {"function": "own.py:nothing"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:40003/d1", "wait_seconds": 600.0}, "sweep": {"name": "default", "tag": null, "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', 'HEAD (9314e0e)', '{"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}', 'vm pid 24218 start 1924', '2026-12-24 17:42:18.685079', '2026-12-24 17:42:21.466635', false, '9314e0e9ba31e5ddfbfe7eeccf148ebfd7fba49f', false, NULL, NULL, NULL, NULL, '{"workers": 1, "rate": 0.0, "engine": "", "jobs": []}');
INSERT INTO public.sweeps VALUES (6, 'default', 'cancelled', 'stopped', 1, '7578252cc33099f7f1165189', '{"code": {"sdipt": "b1cfa95a8cd2", "numpy": "2.4.6", "numba": "0.68.1", "solver sleeps": "3c9357eceeb7933c False False", "instance source star/uncorrelated": ""}, "timing": {"repeats": 2, "reference": false}, "sizes": [40], "seed_ranges": [[0, 0]], "runs": ["sdipt-ue-h 0.5 sleeps {}"]}', '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"sleeps": {"function": "own.py:sleeps"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:40003/d1", "wait_seconds": 600.0}, "sweep": {"name": "default", "tag": "cancelled", "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '0.1.0 code:b1cfa95a8cd2', '{"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}', 'vm pid 24410 start 1941', '2026-12-24 17:42:25.430592', '2026-12-24 17:42:29.364144', false, NULL, false, NULL, NULL, 'sweep-6.log', 'it was cancelled', NULL);


INSERT INTO public.workers VALUES (1, 1, 'tcp://127.0.0.1:39843 pid 23928', 'vm', 'AMD EPYC (family 26, model 2), 2 CPUs, 24 GB', '{"cpu": "AMD EPYC (family 26, model 2)", "architecture": "x86_64", "physical_cores": 2, "logical_cores": 2, "memory_gb": 24, "system": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36", "packages": {"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}}');
INSERT INTO public.workers VALUES (2, 2, 'tcp://127.0.0.1:33995 pid 24045', 'vm', 'AMD EPYC (family 26, model 2), 2 CPUs, 24 GB', '{"cpu": "AMD EPYC (family 26, model 2)", "architecture": "x86_64", "physical_cores": 2, "logical_cores": 2, "memory_gb": 24, "system": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36", "packages": {"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}}');
INSERT INTO public.workers VALUES (3, 3, 'tcp://127.0.0.1:39907 pid 24156', 'vm', 'AMD EPYC (family 26, model 2), 2 CPUs, 24 GB', '{"cpu": "AMD EPYC (family 26, model 2)", "architecture": "x86_64", "physical_cores": 2, "logical_cores": 2, "memory_gb": 24, "system": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36", "packages": {"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}}');
INSERT INTO public.workers VALUES (6, 4, 'tcp://127.0.0.1:32769 pid 24263', 'vm', 'AMD EPYC (family 26, model 2), 2 CPUs, 24 GB', '{"cpu": "AMD EPYC (family 26, model 2)", "architecture": "x86_64", "physical_cores": 2, "logical_cores": 2, "memory_gb": 24, "system": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36", "packages": {"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}}');
INSERT INTO public.workers VALUES (7, 5, 'tcp://127.0.0.1:32769 pid 24263', 'vm', 'AMD EPYC (family 26, model 2), 2 CPUs, 24 GB', '{"cpu": "AMD EPYC (family 26, model 2)", "architecture": "x86_64", "physical_cores": 2, "logical_cores": 2, "memory_gb": 24, "system": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36", "packages": {"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}}');


SELECT pg_catalog.setval('public.instances_id_seq', 9, true);


SELECT pg_catalog.setval('public.launches_id_seq', 6, true);


SELECT pg_catalog.setval('public.runs_id_seq', 15, true);


SELECT pg_catalog.setval('public.sweeps_id_seq', 1, false);


SELECT pg_catalog.setval('public.workers_id_seq', 7, true);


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


CREATE INDEX ix_runs_worker_id ON public.runs USING btree (worker_id);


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


