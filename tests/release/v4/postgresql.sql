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
    work_counts text,
    trial integer DEFAULT 0 NOT NULL,
    output text,
    traceback text,
    progress text,
    solution bytea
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
    w.hardware,
    r.id AS run,
    r.trial,
    ((r.status = 'timeout'::text) AND (r.distance IS NOT NULL)) AS cut_off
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


INSERT INTO public.alembic_version VALUES ('4');


INSERT INTO public.bouts VALUES (5, 1, 'star/uncorrelated/n=40/seed=0', 'sdipt-ue-h', '0.5', 'nothing', '{}', 40, 'AMD EPYC (family 26, model 2), 2 CPUs, 24 GB', 0.002824283712430834, '[0.0107, 0.01051, 0.01053, 0.01063, 0.01057, 0.01061, 0.01056, 0.0105, 0.01044, 0.01065, 0.01067, 0.01054, 0.01054, 0.01057, 0.01049, 0.01061, 0.01056]', '[0.01063, 0.01049, 0.01064, 0.01055, 0.01063, 0.01051, 0.01068, 0.01046, 0.01317, 0.01176, 0.01064, 0.01063, 0.01057, 0.0106, 0.01069, 0.01053, 0.01055]', 3471, 3471, false);


INSERT INTO public.instances VALUES (1, 1, 'decimals.json', 'file', '{}', NULL, 4, NULL, '4cd0e86f4ec3d475');
INSERT INTO public.instances VALUES (2, 1, 'large.json', 'file', '{}', NULL, 4, NULL, '88384ec26e5c470c');
INSERT INTO public.instances VALUES (3, 2, 'decimals.json', 'file', '{}', NULL, 4, NULL, '4cd0e86f4ec3d475');
INSERT INTO public.instances VALUES (4, 2, 'large.json', 'file', '{}', NULL, 4, NULL, '88384ec26e5c470c');
INSERT INTO public.instances VALUES (5, 3, 'star/uncorrelated/n=40/seed=0', 'star', '{}', 'uncorrelated', 40, 0, '9e04e916a2525c9e');
INSERT INTO public.instances VALUES (9, 4, 'star/uncorrelated/n=40/seed=0', 'star', '{}', 'uncorrelated', 40, 0, '9e04e916a2525c9e');
INSERT INTO public.instances VALUES (10, 5, 'star/uncorrelated/n=40/seed=0', 'star', '{}', 'uncorrelated', 40, 0, '9e04e916a2525c9e');
INSERT INTO public.instances VALUES (11, 7, 'star/uncorrelated/n=40/seed=0', 'star', '{}', 'uncorrelated', 40, 0, '9e04e916a2525c9e');


INSERT INTO public.launches VALUES (1, 1, '{"generator": {"file": {"path": "*.json", "budget": null, "target": null, "parent_column": null, "child_column": null, "weight_column": null, "lower_column": null, "upper_column": null, "cost_column": null, "node_cost_column": null, "tree_column": null, "lower_ratio": null, "upper_ratio": null, "repair": false, "tree": null, "sheet": null, "encoding": null, "decimal": null, "complement": false, "format": null, "no_parent": null, "date_column": null, "date_order": null, "fill_weight": null, "root": null}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"auto": {"time_limit": null, "memory_mb": 3072}}, "problem": ["sdipt-ue-h", "mcsdipt-ue-h"], "sizes": [16, 200, 2000], "seeds": 2, "budgets": "auto", "trials": 1, "timing": {"repeats": 2, "reference": true}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:49709/d1", "wait_seconds": 600.0, "solutions": false}, "sweep": {"name": "default", "tag": "first", "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '2026-12-24 17:37:32.16106');
INSERT INTO public.launches VALUES (2, 2, '{"generator": {"file": {"path": "*.json", "budget": null, "target": null, "parent_column": null, "child_column": null, "weight_column": null, "lower_column": null, "upper_column": null, "cost_column": null, "node_cost_column": null, "tree_column": null, "lower_ratio": null, "upper_ratio": null, "repair": false, "tree": null, "sheet": null, "encoding": null, "decimal": null, "complement": false, "format": null, "no_parent": null, "date_column": null, "date_order": null, "fill_weight": null, "root": null}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"auto": {"time_limit": null, "memory_mb": 3072}}, "problem": ["sdipt-ue-h", "mcsdipt-ue-h"], "sizes": [16, 200, 2000], "seeds": 2, "budgets": "auto", "trials": 1, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:49709/d1", "wait_seconds": 600.0, "solutions": false}, "sweep": {"name": "default", "tag": "second", "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '2026-12-24 17:37:42.535923');
INSERT INTO public.launches VALUES (3, 3, '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"exhaustive": {}, "fptas": {"epsilon": 0.1, "memory_mb": 2048}, "raises": {"function": "own.py:raises"}, "sleeps": {"function": "own.py:sleeps"}, "overspends": {"function": "own.py:overspends"}, "cut_off": {"function": "own.py:cut_off"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "trials": 2, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 1.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:49709/d1", "wait_seconds": 600.0, "solutions": false}, "sweep": {"name": "default", "tag": "failures", "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '2026-12-24 17:37:54.912497');
INSERT INTO public.launches VALUES (4, 4, '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"nothing": {"function": "own.py:nothing"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "trials": 1, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:49709/d1", "wait_seconds": 600.0, "solutions": false}, "sweep": {"name": "default", "tag": null, "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '2026-12-24 17:38:14.698229');
INSERT INTO public.launches VALUES (5, 5, '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"nothing": {"function": "own.py:nothing"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "trials": 1, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:49709/d1", "wait_seconds": 600.0, "solutions": false}, "sweep": {"name": "default", "tag": null, "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '2026-12-24 17:38:14.70876');
INSERT INTO public.launches VALUES (6, 6, '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"sleeps": {"function": "own.py:sleeps"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "trials": 1, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:49709/d1", "wait_seconds": 600.0, "solutions": false}, "sweep": {"name": "default", "tag": "cancelled", "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '2026-12-24 17:38:21.831849');
INSERT INTO public.launches VALUES (7, 7, '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"auto": {"time_limit": null, "memory_mb": 3072}}, "problem": ["sdipt-ue-l1", "mspit-ue-l1"], "sizes": 40, "seeds": 1, "budgets": 0.5, "trials": 1, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:49709/d1", "wait_seconds": 600.0, "solutions": true}, "sweep": {"name": "default", "tag": "explained", "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '2026-12-24 17:38:34.980609');


INSERT INTO public.pairings VALUES (5, 4, 0.03, 1, 3.101214185000117, '["Both revisions have the same code for nothing."]');


INSERT INTO public.runs VALUES (1, 1, 1, 'sdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 0.3, 9.8001, 7.1001, 2.7, 0.3, 7.1001, 0.00028215550000000003, 0.00029827, 0.00028564600006575347, '[0.000376161, 0.00018815]', '[0.000399135, 0.000197405]', 0.59, 0, '{"states": 0}', 0, NULL, NULL, NULL, NULL);
INSERT INTO public.runs VALUES (2, 1, 1, 'mcsdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 9.5, 9.8001, 7.3001, 2.5, 0.2, 0.2, 0.000132422, 0.0001385715, 0.0001798079999844049, '[0.00014795, 0.000116894]', '[0.000154981, 0.000122162]', 0, 2, '{"states": 2}', 0, NULL, NULL, NULL, NULL);
INSERT INTO public.runs VALUES (3, 2, 1, 'mcsdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 9007199254741001, 2314850208468434954, 9007199254741001, 2305843009213693953, 1, 1, 0.00015072449999999998, 0.0001706295, 0.00023062400009621342, '[0.000193659, 0.00010779]', '[0.000227159, 0.0001141]', 0, 0, '{"states": 0}', 0, NULL, NULL, NULL, NULL);
INSERT INTO public.runs VALUES (4, 2, 1, 'sdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 3, 2314850208468434954, 8, 2314850208468434946, 3, 8, 8.72505e-05, 0.000101617, 0.00019638300000224262, '[0.00011382, 6.0681e-05]', '[0.000137295, 6.5939e-05]', 0, 0, '{"states": 0}', 0, NULL, NULL, NULL, NULL);
INSERT INTO public.runs VALUES (5, 3, 2, 'sdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 0.3, 9.8001, 7.1001, 2.7, 0.3, 7.1001, 7.5207e-05, 7.87675e-05, NULL, '[8.045e-05, 6.9964e-05]', '[8.4035e-05, 7.35e-05]', 0.004, 0, '{"states": 0}', 0, NULL, NULL, NULL, NULL);
INSERT INTO public.runs VALUES (6, 3, 2, 'mcsdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 9.5, 9.8001, 7.3001, 2.5, 0.2, 0.2, 5.1201e-05, 5.357449999999999e-05, NULL, '[5.8817e-05, 4.3585e-05]', '[6.1421e-05, 4.5728e-05]', 0, 2, '{"states": 2}', 0, NULL, NULL, NULL, NULL);
INSERT INTO public.runs VALUES (7, 4, 2, 'mcsdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 9007199254741001, 2314850208468434954, 9007199254741001, 2305843009213693953, 1, 1, 8.8978e-05, 9.656350000000001e-05, NULL, '[0.000130996, 4.696e-05]', '[0.000142902, 5.0225e-05]', 0, 0, '{"states": 0}', 0, NULL, NULL, NULL, NULL);
INSERT INTO public.runs VALUES (8, 4, 2, 'sdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 3, 2314850208468434954, 8, 2314850208468434946, 3, 8, 3.22985e-05, 4.9218e-05, NULL, '[3.6355e-05, 2.8242e-05]', '[6.6499e-05, 3.1937e-05]', 0, 0, '{"states": 0}', 0, NULL, NULL, NULL, NULL);
INSERT INTO public.runs VALUES (10, 5, 3, 'sdipt-ue-h', '0.5', 'cut_off', '{}', 'timeout', 'cut off, with its best answer: ran past limits.seconds=1', 1018, 3471, 3432, 39, 1, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 7, '{"moves": 7}', 0, NULL, NULL, '[[0.0001182, 3432, 39, 1]]', NULL);
INSERT INTO public.runs VALUES (11, 5, 3, 'sdipt-ue-h', '0.5', 'overspends', '{}', 'wrong', 'the cost 2036 is over the budget 1018', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0.0078125, NULL, NULL, 0, NULL, NULL, NULL, NULL);
INSERT INTO public.runs VALUES (12, 5, 3, 'sdipt-ue-h', '0.5', 'fptas', '{"epsilon": 0.1, "memory_mb": 2048}', 'feasible', NULL, 1018, 3471, 2036, 1435, 1003, 2030, 0.0001065835, 0.000110791, NULL, '[0.000143363, 6.9804e-05]', '[0.000148252, 7.333e-05]', 0.297, 158, '{"cells": 0, "comparisons": 158}', 0, NULL, NULL, NULL, NULL);
INSERT INTO public.runs VALUES (13, 5, 3, 'sdipt-ue-h', '0.5', 'cut_off', '{}', 'timeout', 'cut off, with its best answer: ran past limits.seconds=1', 1018, 3471, 3432, 39, 1, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 7, '{"moves": 7}', 1, NULL, NULL, '[[0.0001631, 3432, 39, 1]]', NULL);
INSERT INTO public.runs VALUES (14, 5, 3, 'sdipt-ue-h', '0.5', 'sleeps', '{}', 'timeout', 'ran past limits.seconds=1', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, NULL, NULL, NULL, NULL);
INSERT INTO public.runs VALUES (15, 5, 3, 'sdipt-ue-h', '0.5', 'exhaustive', '{}', 'skipped', 'exhaustive takes at most 26 useful upgrades, and there are 40. Use auto.', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, NULL, NULL, 0, NULL, NULL, NULL, NULL);
INSERT INTO public.runs VALUES (16, 9, 7, 'sdipt-ue-h', '0.5', 'nothing', '{}', 'feasible', NULL, 1018, 3471, 3471, 0, 0, NULL, 0.010564176, 0.000494458, NULL, '[0.010704836, 0.010510266, 0.010534762, 0.010630735, 0.01056631, 0.0106203, 0.010556195, 0.010496114, 0.010439681, 0.010650886, 0.010670525, 0.010538108, 0.010535293, 0.01057358, 0.010493821, 0.010614501, 0.010564176]', '[0.000622778, 0.000453287, 0.000458203, 0.000566084, 0.000494458, 0.00052956, 0.000487466, 0.000438554, 0.00037539, 0.000591731, 0.00060355, 0.000482319, 0.000468629, 0.000509089, 0.000431784, 0.000539264, 0.000497582]', 0.066, NULL, NULL, 0, NULL, NULL, NULL, NULL);
INSERT INTO public.runs VALUES (17, 10, 8, 'sdipt-ue-h', '0.5', 'nothing', '{}', 'feasible', NULL, 1018, 3471, 3471, 0, 0, NULL, 0.010631056, 0.000555507, NULL, '[0.01063365, 0.010489525, 0.01064001, 0.010550355, 0.010631056, 0.010510977, 0.010678737, 0.010459881, 0.013167059, 0.011763936, 0.01064007, 0.010632198, 0.010570346, 0.010603485, 0.010686889, 0.010531067, 0.01054642]', '[0.00056309, 0.000434998, 0.000569298, 0.000488139, 0.000555507, 0.000452034, 0.00060351, 0.000387027, 0.001268713, 0.001653796, 0.000565603, 0.000572374, 0.000504532, 0.000532054, 0.000624491, 0.00046966, 0.000490061]', 0.066, NULL, NULL, 0, NULL, NULL, NULL, NULL);
INSERT INTO public.runs VALUES (18, 11, 9, 'mspit-ue-l1', '0.5', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 191.5, 15, 18.754901960784313, 3.7549019607843137, 191.5, 18.754901960784313, 0.00026381850000000004, 0.0002717655, NULL, '[0.000318485, 0.000209152]', '[0.00032854, 0.000214991]', 0.184, 4, '{"pieces": 4}', 0, NULL, NULL, NULL, '\x789cab56cacb4f492d56b2523031d451502a482c2ac94ccc0172ab950c8d819492a1a5a1b1bea18191526d2d17030b031000006bcb0bc8');
INSERT INTO public.runs VALUES (19, 11, 9, 'sdipt-ue-l1', '0.5', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 39643, 3471, 2308.391304347826, 1162.608695652174, 39643, 2308.391304347826, 0.000175687, 0.0001804845, NULL, '[0.000205466, 0.000145908]', '[0.000211566, 0.000149403]', 0.004, 104, '{"comparisons": 104}', 0, NULL, NULL, NULL, '\x789cab56cacb4f492d56b2523031d451502a482c2ac94ccc0172ab958c4d809492a1a991b9be91b1526d2d57f5fc593edf1b006b540f11');
INSERT INTO public.runs VALUES (9, 5, 3, 'sdipt-ue-h', '0.5', 'raises', '{}', 'crashed', 'RuntimeError: no <b>luck</b>, naïvely (own.py, line 3)', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0.0390625, NULL, NULL, 0, 'about to fail
', 'Traceback (most recent call last):
  File "family.py", line 34, in run
    return reduction.solution(choose(knapsack, **params), name, limit)
                              ^^^^^^^^^^^^^^^^^^^^^^^^^^
  File "posing.py", line 118, in _call_own
    return choice(self._function(items, **params) if len(nodes) else [], own.exact)
                  ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
  File "own.py", line 3, in raises
    def raises(knapsack): print("about to fail"); raise RuntimeError("no <b>luck</b>, naïvely")
                                                  ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
RuntimeError: no <b>luck</b>, naïvely
', NULL, NULL);


INSERT INTO public.sweeps VALUES (1, 'default', 'first', 'finished', 4, 'f030ba3a133332b2b1cf7924', '{"code": {"sdipt": "a6432db55032", "numpy": "2.4.6", "numba": "0.68.1", "instance source decimals.json": "f9762981e100756168771173e253d8eab2b768e3bd0ebf12c04ec372ae0944e7", "instance source large.json": "2b8ff745178b33d287f9f994d8fe29a80aeb111f16580853c43002adae80b34c"}, "timing": {"repeats": 2, "reference": true}, "sizes": [], "seed_ranges": [], "runs": ["mcsdipt-ue-h own auto {\"memory_mb\": 3072}", "sdipt-ue-h own auto {\"memory_mb\": 3072}"]}', '{"generator": {"file": {"path": "*.json", "budget": null, "target": null, "parent_column": null, "child_column": null, "weight_column": null, "lower_column": null, "upper_column": null, "cost_column": null, "node_cost_column": null, "tree_column": null, "lower_ratio": null, "upper_ratio": null, "repair": false, "tree": null, "sheet": null, "encoding": null, "decimal": null, "complement": false, "format": null, "no_parent": null, "date_column": null, "date_order": null, "fill_weight": null, "root": null}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"auto": {"time_limit": null, "memory_mb": 3072}}, "problem": ["sdipt-ue-h", "mcsdipt-ue-h"], "sizes": [16, 200, 2000], "seeds": 2, "budgets": "auto", "trials": 1, "timing": {"repeats": 2, "reference": true}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:49709/d1", "wait_seconds": 600.0, "solutions": false}, "sweep": {"name": "default", "tag": "first", "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '0.1.0 4cff3af code:a6432db55032', '{"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}', 'vm pid 18094 start 1642', '2026-12-24 17:37:32.158211', '2026-12-24 17:37:34.115063', false, NULL, false, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.sweeps VALUES (2, 'default', 'second', 'finished', 4, 'acada5a99b2b385a2dd53038', '{"code": {"sdipt": "a6432db55032", "numpy": "2.4.6", "numba": "0.68.1", "instance source decimals.json": "f9762981e100756168771173e253d8eab2b768e3bd0ebf12c04ec372ae0944e7", "instance source large.json": "2b8ff745178b33d287f9f994d8fe29a80aeb111f16580853c43002adae80b34c"}, "timing": {"repeats": 2, "reference": false}, "sizes": [], "seed_ranges": [], "runs": ["mcsdipt-ue-h own auto {\"memory_mb\": 3072}", "sdipt-ue-h own auto {\"memory_mb\": 3072}"]}', '{"generator": {"file": {"path": "*.json", "budget": null, "target": null, "parent_column": null, "child_column": null, "weight_column": null, "lower_column": null, "upper_column": null, "cost_column": null, "node_cost_column": null, "tree_column": null, "lower_ratio": null, "upper_ratio": null, "repair": false, "tree": null, "sheet": null, "encoding": null, "decimal": null, "complement": false, "format": null, "no_parent": null, "date_column": null, "date_order": null, "fill_weight": null, "root": null}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"auto": {"time_limit": null, "memory_mb": 3072}}, "problem": ["sdipt-ue-h", "mcsdipt-ue-h"], "sizes": [16, 200, 2000], "seeds": 2, "budgets": "auto", "trials": 1, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:49709/d1", "wait_seconds": 600.0, "solutions": false}, "sweep": {"name": "default", "tag": "second", "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '0.1.0 4cff3af code:a6432db55032', '{"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}', 'vm pid 18144 start 1650', '2026-12-24 17:37:42.520975', '2026-12-24 17:37:45.161787', true, NULL, false, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.sweeps VALUES (3, 'default', 'failures', 'finished', 7, 'cacbc8582d19b9d4058ed6f5', '{"code": {"sdipt": "a6432db55032", "numpy": "2.4.6", "numba": "0.68.1", "solver raises": "2d4aa9d88b26ee50 False False", "solver sleeps": "3c9357eceeb7933c False False", "solver overspends": "23efd0895f81cdfe False False", "solver cut_off": "3453c6394da4e1af False False", "instance source star/uncorrelated": ""}, "timing": {"repeats": 2, "reference": false}, "sizes": [40], "seed_ranges": [[0, 0]], "runs": ["sdipt-ue-h 0.5 cut_off {}", "sdipt-ue-h 0.5 cut_off {} trial 1", "sdipt-ue-h 0.5 exhaustive {}", "sdipt-ue-h 0.5 fptas {\"epsilon\": 0.1, \"memory_mb\": 2048}", "sdipt-ue-h 0.5 overspends {}", "sdipt-ue-h 0.5 raises {}", "sdipt-ue-h 0.5 sleeps {}"]}', '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"exhaustive": {}, "fptas": {"epsilon": 0.1, "memory_mb": 2048}, "raises": {"function": "own.py:raises"}, "sleeps": {"function": "own.py:sleeps"}, "overspends": {"function": "own.py:overspends"}, "cut_off": {"function": "own.py:cut_off"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "trials": 2, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 1.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:49709/d1", "wait_seconds": 600.0, "solutions": false}, "sweep": {"name": "default", "tag": "failures", "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '0.1.0 4cff3af code:a6432db55032', '{"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}', 'vm pid 18278 start 1662', '2026-12-24 17:37:54.908952', '2026-12-24 17:38:04.699743', false, NULL, false, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.sweeps VALUES (4, 'default', NULL, 'finished', 1, '', '{"code": {"sdipt": "a6432db55032", "numpy": "2.4.6", "numba": "0.68.1", "instance source star/uncorrelated": ""}, "timing": {"repeats": 2, "reference": false}, "sizes": [40], "seed_ranges": [[0, 0]], "runs": ["sdipt-ue-h 0.5 nothing {}"], "versus": {"base": ["63c8a4193628f262e822b026ead9fbce2b205bb2", {"library": "", "solver nothing": "af9429b08c1e9099 False False"}], "new": ["63c8a4193628f262e822b026ead9fbce2b205bb2", {"library": "", "solver nothing": "af9429b08c1e9099 False False"}], "min_effect": 0.03, "cases": null}}', '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"nothing": {"function": "own.py:nothing"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "trials": 1, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:49709/d1", "wait_seconds": 600.0, "solutions": false}, "sweep": {"name": "default", "tag": null, "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', 'HEAD (63c8a41)', '{"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}', 'vm pid 18527 start 1681', '2026-12-24 17:38:14.695896', '2026-12-24 17:38:17.881979', false, '63c8a4193628f262e822b026ead9fbce2b205bb2', true, NULL, NULL, NULL, NULL, '{"workers": 1, "rate": 0.0, "engine": "", "jobs": []}');
INSERT INTO public.sweeps VALUES (5, 'default', NULL, 'finished', 1, '81a53598f53ec9a84c4c373a', '{"code": {"sdipt": "a6432db55032", "numpy": "2.4.6", "numba": "0.68.1", "instance source star/uncorrelated": ""}, "timing": {"repeats": 2, "reference": false}, "sizes": [40], "seed_ranges": [[0, 0]], "runs": ["sdipt-ue-h 0.5 nothing {}"], "versus": {"base": ["63c8a4193628f262e822b026ead9fbce2b205bb2", {"library": "", "solver nothing": "af9429b08c1e9099 False False"}], "new": ["63c8a4193628f262e822b026ead9fbce2b205bb2", {"library": "", "solver nothing": "af9429b08c1e9099 False False"}], "min_effect": 0.03, "cases": null}}', '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"nothing": {"function": "own.py:nothing"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "trials": 1, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:49709/d1", "wait_seconds": 600.0, "solutions": false}, "sweep": {"name": "default", "tag": null, "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', 'HEAD (63c8a41)', '{"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}', 'vm pid 18527 start 1681', '2026-12-24 17:38:14.707788', '2026-12-24 17:38:17.89477', false, '63c8a4193628f262e822b026ead9fbce2b205bb2', false, NULL, NULL, NULL, NULL, '{"workers": 1, "rate": 0.0, "engine": "", "jobs": []}');
INSERT INTO public.sweeps VALUES (6, 'default', 'cancelled', 'stopped', 1, 'b141a88c377688c25598999a', '{"code": {"sdipt": "a6432db55032", "numpy": "2.4.6", "numba": "0.68.1", "solver sleeps": "3c9357eceeb7933c False False", "instance source star/uncorrelated": ""}, "timing": {"repeats": 2, "reference": false}, "sizes": [40], "seed_ranges": [[0, 0]], "runs": ["sdipt-ue-h 0.5 sleeps {}"]}', '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"sleeps": {"function": "own.py:sleeps"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "trials": 1, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:49709/d1", "wait_seconds": 600.0, "solutions": false}, "sweep": {"name": "default", "tag": "cancelled", "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '0.1.0 4cff3af code:a6432db55032', '{"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}', 'vm pid 18617 start 1697', '2026-12-24 17:38:21.824779', '2026-12-24 17:38:26.137556', false, NULL, false, NULL, NULL, 'sweep-6.log', 'it was cancelled', NULL);
INSERT INTO public.sweeps VALUES (7, 'default', 'explained', 'finished', 2, '16fbd17061a59f039a84e835', '{"code": {"sdipt": "a6432db55032", "numpy": "2.4.6", "numba": "0.68.1", "instance source star/uncorrelated": ""}, "timing": {"repeats": 2, "reference": false}, "sizes": [40], "seed_ranges": [[0, 0]], "runs": ["mspit-ue-l1 0.5 auto {\"memory_mb\": 3072}", "sdipt-ue-l1 0.5 auto {\"memory_mb\": 3072}"]}', '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"auto": {"time_limit": null, "memory_mb": 3072}}, "problem": ["sdipt-ue-l1", "mspit-ue-l1"], "sizes": 40, "seeds": 1, "budgets": 0.5, "trials": 1, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:49709/d1", "wait_seconds": 600.0, "solutions": true}, "sweep": {"name": "default", "tag": "explained", "extend": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '0.1.0 4cff3af code:a6432db55032', '{"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}', 'vm pid 18650 start 1704', '2026-12-24 17:38:34.967973', '2026-12-24 17:38:36.883845', false, NULL, false, NULL, NULL, NULL, NULL, NULL);


INSERT INTO public.workers VALUES (1, 1, 'tcp://127.0.0.1:34079 pid 18114', 'vm', 'AMD EPYC (family 26, model 2), 2 CPUs, 24 GB', '{"cpu": "AMD EPYC (family 26, model 2)", "architecture": "x86_64", "physical_cores": 2, "logical_cores": 2, "memory_gb": 24, "system": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36", "packages": {"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}}');
INSERT INTO public.workers VALUES (2, 2, 'tcp://127.0.0.1:45881 pid 18239', 'vm', 'AMD EPYC (family 26, model 2), 2 CPUs, 24 GB', '{"cpu": "AMD EPYC (family 26, model 2)", "architecture": "x86_64", "physical_cores": 2, "logical_cores": 2, "memory_gb": 24, "system": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36", "packages": {"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}}');
INSERT INTO public.workers VALUES (3, 3, 'tcp://127.0.0.1:46079 pid 18447', 'vm', 'AMD EPYC (family 26, model 2), 2 CPUs, 24 GB', '{"cpu": "AMD EPYC (family 26, model 2)", "architecture": "x86_64", "physical_cores": 2, "logical_cores": 2, "memory_gb": 24, "system": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36", "packages": {"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}}');
INSERT INTO public.workers VALUES (7, 4, 'tcp://127.0.0.1:43725 pid 18565', 'vm', 'AMD EPYC (family 26, model 2), 2 CPUs, 24 GB', '{"cpu": "AMD EPYC (family 26, model 2)", "architecture": "x86_64", "physical_cores": 2, "logical_cores": 2, "memory_gb": 24, "system": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36", "packages": {"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}}');
INSERT INTO public.workers VALUES (8, 5, 'tcp://127.0.0.1:43725 pid 18565', 'vm', 'AMD EPYC (family 26, model 2), 2 CPUs, 24 GB', '{"cpu": "AMD EPYC (family 26, model 2)", "architecture": "x86_64", "physical_cores": 2, "logical_cores": 2, "memory_gb": 24, "system": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36", "packages": {"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}}');
INSERT INTO public.workers VALUES (9, 7, 'tcp://127.0.0.1:44985 pid 18713', 'vm', 'AMD EPYC (family 26, model 2), 2 CPUs, 24 GB', '{"cpu": "AMD EPYC (family 26, model 2)", "architecture": "x86_64", "physical_cores": 2, "logical_cores": 2, "memory_gb": 24, "system": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36", "packages": {"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}}');


SELECT pg_catalog.setval('public.instances_id_seq', 11, true);


SELECT pg_catalog.setval('public.launches_id_seq', 7, true);


SELECT pg_catalog.setval('public.runs_id_seq', 19, true);


SELECT pg_catalog.setval('public.sweeps_id_seq', 1, false);


SELECT pg_catalog.setval('public.workers_id_seq', 9, true);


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
    ADD CONSTRAINT uq_runs UNIQUE (instance_id, problem, budget, solver, solver_params, trial);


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


