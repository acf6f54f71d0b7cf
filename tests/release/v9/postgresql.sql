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
    varied boolean NOT NULL,
    solves integer,
    base_seconds double precision,
    new_seconds double precision,
    base_memory_mb double precision,
    new_memory_mb double precision,
    base_counts text,
    new_counts text,
    counts_varied boolean
);


CREATE TABLE public.contents (
    digest text NOT NULL,
    compressed bytea NOT NULL
);


CREATE TABLE public.files (
    sweep_id integer NOT NULL,
    path text NOT NULL,
    role text NOT NULL,
    digest text NOT NULL,
    executable boolean NOT NULL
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
    notes json NOT NULL,
    criteria json,
    profiles json,
    main_id integer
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
    solution bytea,
    solver_seconds double precision,
    overhead_seconds double precision,
    objective numeric,
    sense text,
    own_times text,
    answer text,
    tolerance double precision
);


CREATE TABLE public.workers (
    id integer NOT NULL,
    sweep_id integer NOT NULL,
    name text NOT NULL,
    host text NOT NULL,
    hardware text NOT NULL,
    details text NOT NULL,
    reused_from integer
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
        CASE
            WHEN (strpos(r.problem, '{'::text) = 0) THEN r.problem
            ELSE substr(r.problem, 1, (strpos(r.problem, '{'::text) - 1))
        END AS problem,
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
    ((r.status = 'timeout'::text) AND (COALESCE(r.distance, r.objective) IS NOT NULL)) AS cut_off,
    r.solver_seconds,
    r.overhead_seconds,
    r.objective,
    r.sense,
    r.own_times,
    w.reused_from,
        CASE
            WHEN (strpos(r.problem, '{'::text) = 0) THEN '{}'::text
            ELSE substr(r.problem, strpos(r.problem, '{'::text))
        END AS problem_params,
    r.answer,
    r.tolerance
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
    pulse json,
    provenance json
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


INSERT INTO public.alembic_version VALUES ('9');


INSERT INTO public.bouts VALUES (5, 1, 'star/uncorrelated/n=40/seed=0', 'sdipt-ue-h', '0.5', 'nothing', '{}', 40, 'AMD EPYC (family 25, model 1), 2 CPUs, 24 GB', -0.00048233369243270394, '[0.01038, 0.01044, 0.01041, 0.01038, 0.01041, 0.01042, 0.01041, 0.01039, 0.0104, 0.01036, 0.01035, 0.01036, 0.01039, 0.01039, 0.0104, 0.01036, 0.01039, 0.01038]', '[0.01041, 0.01039, 0.01043, 0.01045, 0.01039, 0.01039, 0.01043, 0.01039, 0.01037, 0.01034, 0.01036, 0.01034, 0.01038, 0.01036, 0.01041, 0.01037, 0.01036, 0.01044]', 3471, 3471, false, 18, 0.18700096500000005, 0.186991077, 0.07, 0.062, NULL, NULL, false);


INSERT INTO public.contents VALUES ('180c6745a892199bb5910909cececab4eb4012eca4f929f74e1359792af024c7', '\x789c7590c16ac3300c86ef7d0a91930d21cb2e1b6c6d6f7b815e4b194eaa64268e6464bbd0a7da43ecc5662750c8601723acfffb7f493b3b7b9608d1ceb8bbe200626cc0a026323e987ed26fe0c5525495e938651dc360acabf4fbaa8453a2c27e88b0a88a18f6ddd1a57eda3f75c71ac8fc7cdfd0dd2bbd980787e837e6856d966ff5d2ae22bea1048f74dd08056312caa134a272488f5ed373887a4589e397a5f19f80b6699fcbdcabd3f9b2207d8a9f3c0c0fa406a1313f58ceb2e496429dcb0d36918d9171b6a4b4bed430e7a1c3e135bbff59e817111d7a1b');
INSERT INTO public.contents VALUES ('af2282038096e3516560f79fe43ad3555f3bcd696aaf97b6a03bb9badde56ae4', '\x789c6d903b0e83300c40774e613125344a61abb80a6248c1d04860683e5daadebd0950902a962c7e79cf72d26207e4c73b1acb4880a19e9760d07943f04eb7495ac681348a5a4d8e15028a3ccf0510ff2451802f3578e59069b24e5183029e1eadd35350368fc9221dd668f871d55ea8ab95aba5f523e31cb25d216765d468e10ab7a5d66963dd692acb56f4880d3aa061ef1e59f4ae6319d7451b2a9c2f465223b6a7c6de871fe41097d38407e7c93801ff9dea1c84cb46d6c917c4fd7e1c');


INSERT INTO public.files VALUES (1, '/study/decimals.json', 'input', 'f9762981e100756168771173e253d8eab2b768e3bd0ebf12c04ec372ae0944e7', false);
INSERT INTO public.files VALUES (1, '/study/large.json', 'input', '2b8ff745178b33d287f9f994d8fe29a80aeb111f16580853c43002adae80b34c', false);
INSERT INTO public.files VALUES (2, '/study/decimals.json', 'input', 'f9762981e100756168771173e253d8eab2b768e3bd0ebf12c04ec372ae0944e7', false);
INSERT INTO public.files VALUES (2, '/study/large.json', 'input', '2b8ff745178b33d287f9f994d8fe29a80aeb111f16580853c43002adae80b34c', false);
INSERT INTO public.files VALUES (3, '/study/own.py', 'source', '180c6745a892199bb5910909cececab4eb4012eca4f929f74e1359792af024c7', false);
INSERT INTO public.files VALUES (6, '/study/own.py', 'source', '180c6745a892199bb5910909cececab4eb4012eca4f929f74e1359792af024c7', false);
INSERT INTO public.files VALUES (8, '/study/decimals.json', 'input', 'f9762981e100756168771173e253d8eab2b768e3bd0ebf12c04ec372ae0944e7', false);
INSERT INTO public.files VALUES (8, '/study/large.json', 'input', '2b8ff745178b33d287f9f994d8fe29a80aeb111f16580853c43002adae80b34c', false);
INSERT INTO public.files VALUES (9, '/study/study.py', 'source', 'af2282038096e3516560f79fe43ad3555f3bcd696aaf97b6a03bb9badde56ae4', false);


INSERT INTO public.instances VALUES (1, 1, 'decimals.json', 'file', '{}', NULL, 4, NULL, '4cd0e86f4ec3d475');
INSERT INTO public.instances VALUES (2, 1, 'large.json', 'file', '{}', NULL, 4, NULL, '88384ec26e5c470c');
INSERT INTO public.instances VALUES (3, 2, 'decimals.json', 'file', '{}', NULL, 4, NULL, '4cd0e86f4ec3d475');
INSERT INTO public.instances VALUES (4, 2, 'large.json', 'file', '{}', NULL, 4, NULL, '88384ec26e5c470c');
INSERT INTO public.instances VALUES (5, 3, 'star/uncorrelated/n=40/seed=0', 'star', '{}', 'uncorrelated', 40, 0, '9e04e916a2525c9e');
INSERT INTO public.instances VALUES (8, 4, 'star/uncorrelated/n=40/seed=0', 'star', '{}', 'uncorrelated', 40, 0, '9e04e916a2525c9e');
INSERT INTO public.instances VALUES (9, 5, 'star/uncorrelated/n=40/seed=0', 'star', '{}', 'uncorrelated', 40, 0, '9e04e916a2525c9e');
INSERT INTO public.instances VALUES (10, 7, 'star/uncorrelated/n=40/seed=0', 'star', '{}', 'uncorrelated', 40, 0, '9e04e916a2525c9e');
INSERT INTO public.instances VALUES (11, 8, 'decimals.json', 'file', '{}', NULL, 4, NULL, '4cd0e86f4ec3d475');
INSERT INTO public.instances VALUES (12, 8, 'large.json', 'file', '{}', NULL, 4, NULL, '88384ec26e5c470c');
INSERT INTO public.instances VALUES (13, 9, 'numbers/uncorrelated/n=12/seed=0', 'numbers', '{}', NULL, 12, 0, '8f0cd1783ed4d154');
INSERT INTO public.instances VALUES (14, 9, 'numbers/uncorrelated/n=12/seed=1', 'numbers', '{}', NULL, 12, 1, 'fab8e325cde2bbc2');


INSERT INTO public.launches VALUES (1, 1, '{"generator": {"file": {"path": "*.json", "budget": null, "target": null, "parent_column": null, "child_column": null, "weight_column": null, "lower_column": null, "upper_column": null, "cost_column": null, "node_cost_column": null, "tree_column": null, "lower_ratio": null, "upper_ratio": null, "repair": false, "as_read": false, "tree": null, "sheet": null, "encoding": null, "decimal": null, "complement": false, "format": null, "no_parent": null, "date_column": null, "date_order": null, "fill_weight": null, "root": null}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"auto": {"time_limit": null, "memory_mb": 3072}}, "problem": ["sdipt-ue-h", "mcsdipt-ue-h"], "sizes": [16, 200, 2000], "seeds": 2, "budgets": "auto", "trials": 1, "timing": {"repeats": 2, "reference": true}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0, "threads": 1}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:36657/d1", "wait_seconds": 600.0, "solutions": false}, "sweep": {"name": "default", "tag": "first", "extend": null, "reuse": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '2027-01-02 12:01:05.9036');
INSERT INTO public.launches VALUES (2, 2, '{"generator": {"file": {"path": "*.json", "budget": null, "target": null, "parent_column": null, "child_column": null, "weight_column": null, "lower_column": null, "upper_column": null, "cost_column": null, "node_cost_column": null, "tree_column": null, "lower_ratio": null, "upper_ratio": null, "repair": false, "as_read": false, "tree": null, "sheet": null, "encoding": null, "decimal": null, "complement": false, "format": null, "no_parent": null, "date_column": null, "date_order": null, "fill_weight": null, "root": null}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"auto": {"time_limit": null, "memory_mb": 3072}}, "problem": ["sdipt-ue-h", "mcsdipt-ue-h"], "sizes": [16, 200, 2000], "seeds": 2, "budgets": "auto", "trials": 1, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0, "threads": 1}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:36657/d1", "wait_seconds": 600.0, "solutions": false}, "sweep": {"name": "default", "tag": "second", "extend": null, "reuse": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '2027-01-02 12:01:10.929341');
INSERT INTO public.launches VALUES (3, 3, '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"exhaustive": {}, "fptas": {"epsilon": 0.1, "memory_mb": 2048}, "raises": {"function": "own.py:raises"}, "sleeps": {"function": "own.py:sleeps"}, "overspends": {"function": "own.py:overspends"}, "cut_off": {"function": "own.py:cut_off"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "trials": 2, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 1.0, "memory_mb": 4096.0, "setup_seconds": 900.0, "threads": 1}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:36657/d1", "wait_seconds": 600.0, "solutions": false}, "sweep": {"name": "default", "tag": "failures", "extend": null, "reuse": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '2027-01-02 12:01:16.644369');
INSERT INTO public.launches VALUES (4, 4, '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"nothing": {"function": "own.py:nothing"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "trials": 1, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0, "threads": 1}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:36657/d1", "wait_seconds": 600.0, "solutions": false}, "sweep": {"name": "default", "tag": null, "extend": null, "reuse": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '2027-01-02 12:01:29.396308');
INSERT INTO public.launches VALUES (5, 5, '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"nothing": {"function": "own.py:nothing"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "trials": 1, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0, "threads": 1}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:36657/d1", "wait_seconds": 600.0, "solutions": false}, "sweep": {"name": "default", "tag": null, "extend": null, "reuse": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '2027-01-02 12:01:29.407384');
INSERT INTO public.launches VALUES (6, 6, '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"sleeps": {"function": "own.py:sleeps"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "trials": 1, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0, "threads": 1}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:36657/d1", "wait_seconds": 600.0, "solutions": false}, "sweep": {"name": "default", "tag": "cancelled", "extend": null, "reuse": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '2027-01-02 12:01:34.256571');
INSERT INTO public.launches VALUES (7, 7, '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"auto": {"time_limit": null, "memory_mb": 3072}}, "problem": ["sdipt-ue-l1", "mspit-ue-l1"], "sizes": 40, "seeds": 1, "budgets": 0.5, "trials": 1, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0, "threads": 1}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:36657/d1", "wait_seconds": 600.0, "solutions": true}, "sweep": {"name": "default", "tag": "explained", "extend": null, "reuse": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '2027-01-02 12:01:42.10233');
INSERT INTO public.launches VALUES (8, 8, '{"generator": {"file": {"path": "*.json", "budget": null, "target": null, "parent_column": null, "child_column": null, "weight_column": null, "lower_column": null, "upper_column": null, "cost_column": null, "node_cost_column": null, "tree_column": null, "lower_ratio": null, "upper_ratio": null, "repair": false, "as_read": false, "tree": null, "sheet": null, "encoding": null, "decimal": null, "complement": false, "format": null, "no_parent": null, "date_column": null, "date_order": null, "fill_weight": null, "root": null}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"auto": {"time_limit": null, "memory_mb": 3072}}, "problem": ["sdipt-ue-h", "mcsdipt-ue-h"], "sizes": [16, 200, 2000], "seeds": 2, "budgets": "auto", "trials": 1, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0, "threads": 1}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:36657/d1", "wait_seconds": 600.0, "solutions": false}, "sweep": {"name": "default", "tag": "reused", "extend": null, "reuse": "second", "retry": false, "fresh": false, "dry_run": false}, "report": null}', '2027-01-02 12:01:46.774556');
INSERT INTO public.launches VALUES (9, 9, '{"generator": {"numbers": {"function": "study.py:numbers"}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"first": {"function": "study.py:first", "build": [1, 2], "guarantee": 2, "library": 1, "server": 1, "warm_up_seconds": 1}, "named": {"function": "study.py:named", "guarantee": 2, "rng": 3, "report": 4, "params": 1, "build": "true"}, "command": {"command": ["sh", "-c", "echo [{build}] >{output}"], "build": 5}}, "problem": {"largest": {"evaluate": "study.py:evaluate", "sense": "max", "params": [1, 3]}}, "sizes": 12, "seeds": 2, "budgets": "auto", "trials": 1, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0, "threads": 1}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:36657/d1", "wait_seconds": 600.0, "solutions": true}, "sweep": {"name": "study", "tag": "study", "extend": null, "reuse": null, "retry": false, "fresh": false, "dry_run": false}, "report": null, "config_dirs": ["conf"]}', '2027-01-02 12:01:50.819761');


INSERT INTO public.pairings VALUES (5, 4, 0.03, 1, 1.4701982369999769, '["Both revisions have the same code for nothing."]', '{"memory_effect": 0.1, "memory_floor": 5.0, "work": []}', NULL, NULL);


INSERT INTO public.runs VALUES (1, 1, 1, 'sdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 0.3, 9.8001, 7.1001, 2.7, 0.3, 7.1001, 0.000108904, 0.0001164375, 0.0001457019999406839, '[0.000108073, 0.000109735]', '[0.000115696, 0.000117179]', 0.004, 0, '{"states": 0}', 0, NULL, NULL, NULL, NULL, 1.25235e-05, NULL, 2.7, 'max', NULL, NULL, NULL);
INSERT INTO public.runs VALUES (2, 1, 1, 'mcsdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 9.5, 9.8001, 7.3001, 2.5, 0.2, 0.2, 0.000109535, 0.000116819, 0.00013596500002677203, '[0.000120846, 9.8224e-05]', '[0.000128371, 0.000105267]', 0, 2, '{"states": 2}', 0, NULL, NULL, NULL, NULL, 2.2492e-05, NULL, 0.2, 'min', NULL, NULL, NULL);
INSERT INTO public.runs VALUES (3, 2, 1, 'mcsdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 9007199254741001, 2314850208468434954, 9007199254741001, 2305843009213693953, 1, 1, 8.34815e-05, 9.09655e-05, 0.0001515039999731016, '[9.8154e-05, 6.8809e-05]', '[0.000105798, 7.6133e-05]', 0, 0, '{"states": 0}', 0, NULL, NULL, NULL, NULL, 3.0577499999999997e-05, NULL, 1, 'min', NULL, NULL, NULL);
INSERT INTO public.runs VALUES (4, 2, 1, 'sdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 3, 2314850208468434954, 8, 2314850208468434946, 3, 8, 4.03755e-05, 4.6041e-05, 0.0001398019999214739, '[4.3722e-05, 3.7029e-05]', '[4.9492e-05, 4.259e-05]', 0, 0, '{"states": 0}', 0, NULL, NULL, NULL, NULL, 1.1196e-05, NULL, 2314850208468434946, 'max', NULL, NULL, NULL);
INSERT INTO public.runs VALUES (5, 3, 2, 'sdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 0.3, 9.8001, 7.1001, 2.7, 0.3, 7.1001, 9.15615e-05, 9.853950000000001e-05, 0.00013789900003757793, '[9.8174e-05, 8.4949e-05]', '[0.000105548, 9.1531e-05]', 0.004, 0, '{"states": 0}', 0, NULL, NULL, NULL, NULL, 1.1626999999999999e-05, NULL, 2.7, 'max', NULL, NULL, NULL);
INSERT INTO public.runs VALUES (6, 3, 2, 'mcsdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 9.5, 9.8001, 7.3001, 2.5, 0.2, 0.2, 9.5834e-05, 0.0001027875, 0.00011567599995032651, '[9.8684e-05, 9.2984e-05]', '[0.000105828, 9.9747e-05]', 0, 2, '{"states": 2}', 0, NULL, NULL, NULL, NULL, 2.1510499999999997e-05, NULL, 0.2, 'min', NULL, NULL, NULL);
INSERT INTO public.runs VALUES (7, 4, 2, 'mcsdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 9007199254741001, 2314850208468434954, 9007199254741001, 2305843009213693953, 1, 1, 6.66145e-05, 7.3743e-05, 0.00012565600002290012, '[6.7336e-05, 6.5893e-05]', '[7.4369e-05, 7.3117e-05]', 0, 0, '{"states": 0}', 0, NULL, NULL, NULL, NULL, 2.53475e-05, NULL, 1, 'min', NULL, NULL, NULL);
INSERT INTO public.runs VALUES (8, 4, 2, 'sdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 3, 2314850208468434954, 8, 2314850208468434946, 3, 8, 3.9409499999999996e-05, 4.5184999999999995e-05, 0.00011913299999832816, '[4.3963e-05, 3.4856e-05]', '[4.9934e-05, 4.0436e-05]', 0, 0, '{"states": 0}', 0, NULL, NULL, NULL, NULL, 1.05295e-05, NULL, 2314850208468434946, 'max', NULL, NULL, NULL);
INSERT INTO public.runs VALUES (10, 5, 3, 'sdipt-ue-h', '0.5', 'cut_off', '{}', 'timeout', 'cut off, with its best answer: ran past limits.seconds=1', 1018, 3471, 3432, 39, 1, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 7, '{"moves": 7}', 0, NULL, NULL, '[[0.0001119, 3432, 39, 1]]', NULL, NULL, NULL, 39, 'max', NULL, NULL, NULL);
INSERT INTO public.runs VALUES (11, 5, 3, 'sdipt-ue-h', '0.5', 'overspends', '{}', 'wrong', 'the cost 2036 is over the budget 1018', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0.004, NULL, NULL, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 'max', NULL, NULL, NULL);
INSERT INTO public.runs VALUES (12, 5, 3, 'sdipt-ue-h', '0.5', 'fptas', '{"epsilon": 0.1, "memory_mb": 2048}', 'feasible', NULL, 1018, 3471, 2036, 1435, 1003, 2030, 0.000129643, 0.0001392405, 0.00013373000001593027, '[0.000149851, 0.000109435]', '[0.000161081, 0.0001174]', 0.137, 158, '{"cells": 0, "comparisons": 158}', 0, NULL, NULL, NULL, NULL, 8.22795e-05, NULL, 1435, 'max', NULL, NULL, NULL);
INSERT INTO public.runs VALUES (13, 5, 3, 'sdipt-ue-h', '0.5', 'cut_off', '{}', 'timeout', 'cut off, with its best answer: ran past limits.seconds=1', 1018, 3471, 3432, 39, 1, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 7, '{"moves": 7}', 1, NULL, NULL, '[[0.0001303, 3432, 39, 1]]', NULL, NULL, NULL, 39, 'max', NULL, NULL, NULL);
INSERT INTO public.runs VALUES (14, 5, 3, 'sdipt-ue-h', '0.5', 'sleeps', '{}', 'timeout', 'ran past limits.seconds=1', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 'max', NULL, NULL, NULL);
INSERT INTO public.runs VALUES (15, 5, 3, 'sdipt-ue-h', '0.5', 'exhaustive', '{}', 'skipped', 'exhaustive takes at most 26 useful upgrades, and there are 40. Use auto.', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, NULL, NULL, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 'max', NULL, NULL, NULL);
INSERT INTO public.runs VALUES (16, 8, 6, 'sdipt-ue-h', '0.5', 'nothing', '{}', 'feasible', NULL, 1018, 3471, 3471, 0, 0, NULL, 0.0103875285, 0.000348102, NULL, '[0.010378856, 0.010437657, 0.010411799, 0.010382043, 0.010406899, 0.010419593, 0.010410115, 0.010386662, 0.010400467, 0.010361885, 0.0103643, 0.010355784, 0.010386111, 0.010388395, 0.010397221, 0.010361154, 0.010393214, 0.01037508]', '[0.000333564, 0.000402513, 0.000373469, 0.000337282, 0.000368871, 0.000375794, 0.000372558, 0.000342592, 0.000357539, 0.00032042, 0.000343884, 0.000311382, 0.000339496, 0.00035232, 0.000358351, 0.000319829, 0.00037924, 0.000326481]', 0.07, NULL, NULL, 0, NULL, NULL, NULL, NULL, 0.0100924755, NULL, 0, 'max', NULL, NULL, NULL);
INSERT INTO public.runs VALUES (17, 9, 7, 'sdipt-ue-h', '0.5', 'nothing', '{}', 'feasible', NULL, 1018, 3471, 3471, 0, 0, NULL, 0.010385239000000001, 0.0003406975, NULL, '[0.010412069, 0.010390077, 0.010429562, 0.010448046, 0.010385689, 0.010385058, 0.010426556, 0.01038542, 0.010372545, 0.010343661, 0.010364881, 0.01034304, 0.010377364, 0.010361074, 0.010407732, 0.010365042, 0.010355614, 0.010437647]', '[0.000377877, 0.00034717, 0.000386142, 0.000401883, 0.000341649, 0.000339746, 0.000382115, 0.000346638, 0.000327343, 0.000300363, 0.000320901, 0.000295622, 0.00033611, 0.000316923, 0.000367268, 0.000321051, 0.000312674, 0.000382788]', 0.062, NULL, NULL, 0, NULL, NULL, NULL, NULL, 0.0100933875, NULL, 0, 'max', NULL, NULL, NULL);
INSERT INTO public.runs VALUES (18, 10, 8, 'mspit-ue-l1', '0.5', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 191.5, 15, 18.754901960784313, 3.7549019607843137, 191.5, 18.754901960784313, 0.00021154099999999999, 0.0002305215, 0.00013795900008517492, '[0.000223508, 0.000199574]', '[0.000234589, 0.000226454]', 0.191, 4, '{"pieces": 4}', 0, NULL, NULL, NULL, '\x789cab56cacb4f492d56b2523031d451502a482c2ac94ccc0172ab950c8d819492a1a5a1b1bea18191526d2d17030b031000006bcb0bc8', 8.53045e-05, NULL, 3.7549019607843137, 'max', NULL, NULL, NULL);
INSERT INTO public.runs VALUES (19, 10, 8, 'sdipt-ue-l1', '0.5', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 39643, 3471, 2308.391304347826, 1162.608695652174, 39643, 2308.391304347826, 0.000200736, 0.00020921699999999999, 0.00013498200007688865, '[0.00020302, 0.000198452]', '[0.000211777, 0.000206657]', 0, 104, '{"comparisons": 104}', 0, NULL, NULL, NULL, '\x789cab56cacb4f492d56b2523031d451502a482c2ac94ccc0172ab958c4d809492a1a991b9be91b1526d2d57f5fc593edf1b006b540f11', 2.7381e-05, NULL, 1162.608695652174, 'max', NULL, NULL, NULL);
INSERT INTO public.runs VALUES (20, 11, 9, 'sdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 0.3, 9.8001, 7.1001, 2.7, 0.3, 7.1001, 9.15615e-05, 9.853950000000001e-05, 0.00013789900003757793, '[9.8174e-05, 8.4949e-05]', '[0.000105548, 9.1531e-05]', 0.004, 0, '{"states": 0}', 0, NULL, NULL, NULL, NULL, 1.1626999999999999e-05, NULL, 2.7, 'max', NULL, NULL, NULL);
INSERT INTO public.runs VALUES (21, 11, 9, 'mcsdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 9.5, 9.8001, 7.3001, 2.5, 0.2, 0.2, 9.5834e-05, 0.0001027875, 0.00011567599995032651, '[9.8684e-05, 9.2984e-05]', '[0.000105828, 9.9747e-05]', 0, 2, '{"states": 2}', 0, NULL, NULL, NULL, NULL, 2.1510499999999997e-05, NULL, 0.2, 'min', NULL, NULL, NULL);
INSERT INTO public.runs VALUES (22, 12, 9, 'mcsdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 9007199254741001, 2314850208468434954, 9007199254741001, 2305843009213693953, 1, 1, 6.66145e-05, 7.3743e-05, 0.00012565600002290012, '[6.7336e-05, 6.5893e-05]', '[7.4369e-05, 7.3117e-05]', 0, 0, '{"states": 0}', 0, NULL, NULL, NULL, NULL, 2.53475e-05, NULL, 1, 'min', NULL, NULL, NULL);
INSERT INTO public.runs VALUES (23, 12, 9, 'sdipt-ue-h', 'own', 'auto', '{"memory_mb": 3072}', 'optimal', NULL, 3, 2314850208468434954, 8, 2314850208468434946, 3, 8, 3.9409499999999996e-05, 4.5184999999999995e-05, 0.00011913299999832816, '[4.3963e-05, 3.4856e-05]', '[4.9934e-05, 4.0436e-05]', 0, 0, '{"states": 0}', 0, NULL, NULL, NULL, NULL, 1.05295e-05, NULL, 2314850208468434946, 'max', NULL, NULL, NULL);
INSERT INTO public.runs VALUES (24, 13, 10, 'largest{"params": 1}', 'own', 'first', '{"build": 1, "guarantee": 2, "library": 1, "server": 1, "warm_up_seconds": 1}', 'feasible', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1.1772e-05, 1.9136e-05, 0.00016800399998828652, '[1.2483e-05, 1.1061e-05]', '[1.9106e-05, 1.9166e-05]', 0.004, NULL, NULL, 0, NULL, NULL, NULL, NULL, 4.3530000000000005e-06, NULL, 447.75, 'max', NULL, '[0, 1, 2, 3, 4, 5]', 1e-09);
INSERT INTO public.runs VALUES (25, 13, 10, 'largest{"params": 3}', 'own', 'first', '{"build": 2, "guarantee": 2, "library": 1, "server": 1, "warm_up_seconds": 1}', 'feasible', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1.044e-05, 1.5975e-05, 0.00012879200005500024, '[1.1001e-05, 9.879e-06]', '[1.6471e-05, 1.5479e-05]', 0, NULL, NULL, 0, NULL, NULL, NULL, NULL, 3.887e-06, NULL, 1699.125, 'max', NULL, '[0, 1, 2, 3, 4, 5, 6]', 1e-09);
INSERT INTO public.runs VALUES (26, 13, 10, 'largest{"params": 1}', 'own', 'named', '{"guarantee": 2, "params": 1, "report": 4, "rng": 3}', 'feasible', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1.0059e-05, 1.6260499999999998e-05, 0.0002089309999746547, '[1.1883e-05, 8.235e-06]', '[1.8795e-05, 1.3726e-05]', 0, NULL, NULL, 0, NULL, NULL, NULL, NULL, 2.2845e-06, NULL, 227.25, 'max', NULL, '[2, 3, 5]', 1e-09);
INSERT INTO public.runs VALUES (27, 13, 10, 'largest{"params": 1}', 'own', 'first', '{"build": 2, "guarantee": 2, "library": 1, "server": 1, "warm_up_seconds": 1}', 'feasible', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1.2248e-05, 1.8113500000000002e-05, 0.0001329689999920447, '[1.3506e-05, 1.099e-05]', '[2.0288e-05, 1.5939e-05]', 0, NULL, NULL, 0, NULL, NULL, NULL, NULL, 6.2010000000000004e-06, NULL, 566.375, 'max', NULL, '[0, 1, 2, 3, 4, 5, 6]', 1e-09);
INSERT INTO public.runs VALUES (28, 13, 10, 'largest{"params": 1}', 'own', 'command', '{"build": 5}', 'feasible', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0.0018382115, 0.0014813115, 0.00014494100003048516, '[0.002050359, 0.001626064]', '[0.001649107, 0.001313516]', 0, NULL, NULL, 0, NULL, NULL, NULL, NULL, 0.001283779, 0.003306358999826311, 124.125, 'max', '[0.001649107, 0.001313516]', '[5]', 1e-09);
INSERT INTO public.runs VALUES (29, 13, 10, 'largest{"params": 3}', 'own', 'first', '{"build": 1, "guarantee": 2, "library": 1, "server": 1, "warm_up_seconds": 1}', 'feasible', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1.1672e-05, 1.92665e-05, 0.00012601599996742152, '[1.2524e-05, 1.082e-05]', '[1.7714e-05, 2.0819e-05]', 0, NULL, NULL, 0, NULL, NULL, NULL, NULL, 4.377999999999999e-06, NULL, 1343.25, 'max', NULL, '[0, 1, 2, 3, 4, 5]', 1e-09);
INSERT INTO public.runs VALUES (30, 13, 10, 'largest{"params": 3}', 'own', 'command', '{"build": 5}', 'feasible', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0.0017496500000000002, 0.00142793, 0.00013436199992611364, '[0.001539432, 0.001959868]', '[0.001215225, 0.001640635]', 0, NULL, NULL, 0, NULL, NULL, NULL, NULL, 0.001249028, 0.0031603640000283616, 372.375, 'max', '[0.001215225, 0.001640635]', '[5]', 1e-09);
INSERT INTO public.runs VALUES (31, 13, 10, 'largest{"params": 3}', 'own', 'named', '{"guarantee": 2, "params": 1, "report": 4, "rng": 3}', 'feasible', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 7.284e-06, 1.19775e-05, 0.0001443999999537482, '[7.595e-06, 6.973e-06]', '[1.2423e-05, 1.1532e-05]', 0, NULL, NULL, 0, NULL, NULL, NULL, NULL, 2.084e-06, NULL, 681.75, 'max', NULL, '[2, 3, 5]', 1e-09);
INSERT INTO public.runs VALUES (32, 14, 10, 'largest{"params": 1}', 'own', 'first', '{"build": 2, "guarantee": 2, "library": 1, "server": 1, "warm_up_seconds": 1}', 'feasible', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1.1572e-05, 1.7703e-05, 0.00015252600007897854, '[1.3155e-05, 9.989e-06]', '[1.9687e-05, 1.5719e-05]', 0, NULL, NULL, 0, NULL, NULL, NULL, NULL, 4.4235e-06, NULL, 354.0, 'max', NULL, '[0, 1, 2, 3, 4, 5, 6]', 1e-09);
INSERT INTO public.runs VALUES (33, 14, 10, 'largest{"params": 3}', 'own', 'first', '{"build": 1, "guarantee": 2, "library": 1, "server": 1, "warm_up_seconds": 1}', 'feasible', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 9.2575e-06, 1.4057e-05, 0.000138278999997965, '[1.0029e-05, 8.486e-06]', '[1.5049e-05, 1.3065e-05]', 0, NULL, NULL, 0, NULL, NULL, NULL, NULL, 3.818e-06, NULL, 917.25, 'max', NULL, '[0, 1, 2, 3, 4, 5]', 1e-09);
INSERT INTO public.runs VALUES (34, 14, 10, 'largest{"params": 1}', 'own', 'first', '{"build": 1, "guarantee": 2, "library": 1, "server": 1, "warm_up_seconds": 1}', 'feasible', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 8.726e-06, 1.34955e-05, 0.00012612600005468266, '[9.548e-06, 7.904e-06]', '[1.4407e-05, 1.2584e-05]', 0, NULL, NULL, 0, NULL, NULL, NULL, NULL, 3.8075e-06, NULL, 305.75, 'max', NULL, '[0, 1, 2, 3, 4, 5]', 1e-09);
INSERT INTO public.runs VALUES (35, 14, 10, 'largest{"params": 3}', 'own', 'named', '{"guarantee": 2, "params": 1, "report": 4, "rng": 3}', 'feasible', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 7.7145e-06, 1.24285e-05, 0.00012159799996425136, '[8.476e-06, 6.953e-06]', '[1.3435e-05, 1.1422e-05]', 0, NULL, NULL, 0, NULL, NULL, NULL, NULL, 2.3890000000000003e-06, NULL, 499.5, 'max', NULL, '[2, 3, 5]', 1e-09);
INSERT INTO public.runs VALUES (36, 14, 10, 'largest{"params": 3}', 'own', 'first', '{"build": 2, "guarantee": 2, "library": 1, "server": 1, "warm_up_seconds": 1}', 'feasible', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 7.7695e-06, 1.2258e-05, 0.00012092700001176127, '[8.225e-06, 7.314e-06]', '[1.2774e-05, 1.1742e-05]', 0, NULL, NULL, 0, NULL, NULL, NULL, NULL, 3.316e-06, NULL, 1062.0, 'max', NULL, '[0, 1, 2, 3, 4, 5, 6]', 1e-09);
INSERT INTO public.runs VALUES (37, 14, 10, 'largest{"params": 1}', 'own', 'named', '{"guarantee": 2, "params": 1, "report": 4, "rng": 3}', 'feasible', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 7.89e-06, 1.3195e-05, 0.00020550500005356298, '[7.073e-06, 8.707e-06]', '[1.1662e-05, 1.4728e-05]', 0, NULL, NULL, 0, NULL, NULL, NULL, NULL, 2.2895e-06, NULL, 166.5, 'max', NULL, '[2, 3, 5]', 1e-09);
INSERT INTO public.runs VALUES (38, 14, 10, 'largest{"params": 1}', 'own', 'command', '{"build": 5}', 'feasible', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0.0024845415, 0.0019384555000000001, 0.00018441499992150057, '[0.003072943, 0.00189614]', '[0.002349673, 0.001527238]', 0, NULL, NULL, 0, NULL, NULL, NULL, NULL, 0.0017578755, 0.0035943069998764753, 76.375, 'max', '[0.002349673, 0.001527238]', '[5]', 1e-09);
INSERT INTO public.runs VALUES (39, 14, 10, 'largest{"params": 3}', 'own', 'command', '{"build": 5}', 'feasible', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0.001759539, 0.001457681, 0.00019756899996536958, '[0.001746259, 0.001772819]', '[0.001431033, 0.001484329]', 0, NULL, NULL, 0, NULL, NULL, NULL, NULL, 0.0012716160000000002, 0.003197964999831906, 229.125, 'max', '[0.001431033, 0.001484329]', '[5]', 1e-09);
INSERT INTO public.runs VALUES (9, 5, 3, 'sdipt-ue-h', '0.5', 'raises', '{}', 'crashed', 'RuntimeError: no <b>luck</b>, naïvely (own.py, line 3)', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0.09, NULL, NULL, 0, 'about to fail
', 'Traceback (most recent call last):
  File "family.py", line 34, in run
    return reduce(tree, problem).solve(limit, name, choose, params)
           ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
  File "reduction.py", line 70, in solve
    choice = choose(knapsack, **params)
             ^^^^^^^^^^^^^^^^^^^^^^^^^^
  File "built_in_problems.py", line 193, in choose
    return report.decode(call(report, params) if self._is_called(report) else [], self._solver.exact)
                         ^^^^^^^^^^^^^^^^^^^^
  File "adapters.py", line 130, in _call
    answer = self._usage.timed(self._function, report.given, *report.arguments, **params)
             ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
  File "usage.py", line 231, in timed
    returned = function(*arguments, **keywords)
               ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
  File "own.py", line 3, in raises
    def raises(knapsack): print("about to fail"); raise RuntimeError("no <b>luck</b>, naïvely")
                                                  ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
RuntimeError: no <b>luck</b>, naïvely
', NULL, NULL, NULL, NULL, NULL, 'max', NULL, NULL, NULL);


INSERT INTO public.sweeps VALUES (1, 'default', 'first', 'finished', 4, '385d3e4519cb66c3cdf0b88a', '{"code": {"sdipt": "1a0a351e2c3d", "numpy": "2.4.6", "numba": "0.68.1", "instance source decimals.json": "f9762981e100756168771173e253d8eab2b768e3bd0ebf12c04ec372ae0944e7", "instance source large.json": "2b8ff745178b33d287f9f994d8fe29a80aeb111f16580853c43002adae80b34c"}, "timing": {"repeats": 2, "reference": true}, "threads": 1, "own_solvers": {}, "sizes": [], "seed_ranges": [], "runs": ["mcsdipt-ue-h own auto {\"memory_mb\": 3072}", "sdipt-ue-h own auto {\"memory_mb\": 3072}"]}', '{"generator": {"file": {"path": "*.json", "budget": null, "target": null, "parent_column": null, "child_column": null, "weight_column": null, "lower_column": null, "upper_column": null, "cost_column": null, "node_cost_column": null, "tree_column": null, "lower_ratio": null, "upper_ratio": null, "repair": false, "as_read": false, "tree": null, "sheet": null, "encoding": null, "decimal": null, "complement": false, "format": null, "no_parent": null, "date_column": null, "date_order": null, "fill_weight": null, "root": null}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"auto": {"time_limit": null, "memory_mb": 3072}}, "problem": ["sdipt-ue-h", "mcsdipt-ue-h"], "sizes": [16, 200, 2000], "seeds": 2, "budgets": "auto", "trials": 1, "timing": {"repeats": 2, "reference": true}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0, "threads": 1}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:36657/d1", "wait_seconds": 600.0, "solutions": false}, "sweep": {"name": "default", "tag": "first", "extend": null, "reuse": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '0.1.0 d56cece code:1a0a351e2c3d', '{"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}', 'vm pid 5823 start 611', '2027-01-02 12:01:05.903589', '2027-01-02 12:01:07.278508', false, NULL, false, NULL, NULL, NULL, NULL, NULL, '{"folder": "/study", "code": {"solver.auto": {"parts": {"sdipt": "1a0a351e2c3d", "Python": "3.11.7", "the package numba": "0.68.1", "the package numpy": "2.4.6", "the package llvmlite": "0.50.0"}, "doubt": null}, "generator.file": {"parts": {"sdipt": "1a0a351e2c3d", "Python": "3.11.7", "the package numba": "0.68.1", "the package numpy": "2.4.6", "the package llvmlite": "0.50.0"}, "doubt": null}}, "import_roots": []}');
INSERT INTO public.sweeps VALUES (2, 'default', 'second', 'finished', 4, 'fc15044d4324bdd81b7f900a', '{"code": {"sdipt": "1a0a351e2c3d", "numpy": "2.4.6", "numba": "0.68.1", "instance source decimals.json": "f9762981e100756168771173e253d8eab2b768e3bd0ebf12c04ec372ae0944e7", "instance source large.json": "2b8ff745178b33d287f9f994d8fe29a80aeb111f16580853c43002adae80b34c"}, "timing": {"repeats": 2, "reference": false}, "threads": 1, "own_solvers": {}, "sizes": [], "seed_ranges": [], "runs": ["mcsdipt-ue-h own auto {\"memory_mb\": 3072}", "sdipt-ue-h own auto {\"memory_mb\": 3072}"]}', '{"generator": {"file": {"path": "*.json", "budget": null, "target": null, "parent_column": null, "child_column": null, "weight_column": null, "lower_column": null, "upper_column": null, "cost_column": null, "node_cost_column": null, "tree_column": null, "lower_ratio": null, "upper_ratio": null, "repair": false, "as_read": false, "tree": null, "sheet": null, "encoding": null, "decimal": null, "complement": false, "format": null, "no_parent": null, "date_column": null, "date_order": null, "fill_weight": null, "root": null}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"auto": {"time_limit": null, "memory_mb": 3072}}, "problem": ["sdipt-ue-h", "mcsdipt-ue-h"], "sizes": [16, 200, 2000], "seeds": 2, "budgets": "auto", "trials": 1, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0, "threads": 1}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:36657/d1", "wait_seconds": 600.0, "solutions": false}, "sweep": {"name": "default", "tag": "second", "extend": null, "reuse": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '0.1.0 d56cece code:1a0a351e2c3d', '{"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}', 'vm pid 5871 start 617', '2027-01-02 12:01:10.929332', '2027-01-02 12:01:12.241942', true, NULL, false, NULL, NULL, NULL, NULL, NULL, '{"folder": "/study", "code": {"solver.auto": {"parts": {"sdipt": "1a0a351e2c3d", "Python": "3.11.7", "the package numba": "0.68.1", "the package numpy": "2.4.6", "the package llvmlite": "0.50.0"}, "doubt": null}, "generator.file": {"parts": {"sdipt": "1a0a351e2c3d", "Python": "3.11.7", "the package numba": "0.68.1", "the package numpy": "2.4.6", "the package llvmlite": "0.50.0"}, "doubt": null}}, "import_roots": []}');
INSERT INTO public.sweeps VALUES (8, 'default', 'reused', 'finished', 4, '6f2f16671eac96620de03d82', '{"code": {"sdipt": "1a0a351e2c3d", "numpy": "2.4.6", "numba": "0.68.1", "instance source decimals.json": "f9762981e100756168771173e253d8eab2b768e3bd0ebf12c04ec372ae0944e7", "instance source large.json": "2b8ff745178b33d287f9f994d8fe29a80aeb111f16580853c43002adae80b34c"}, "timing": {"repeats": 2, "reference": false}, "threads": 1, "own_solvers": {}, "sizes": [], "seed_ranges": [], "runs": ["mcsdipt-ue-h own auto {\"memory_mb\": 3072}", "sdipt-ue-h own auto {\"memory_mb\": 3072}"]}', '{"generator": {"file": {"path": "*.json", "budget": null, "target": null, "parent_column": null, "child_column": null, "weight_column": null, "lower_column": null, "upper_column": null, "cost_column": null, "node_cost_column": null, "tree_column": null, "lower_ratio": null, "upper_ratio": null, "repair": false, "as_read": false, "tree": null, "sheet": null, "encoding": null, "decimal": null, "complement": false, "format": null, "no_parent": null, "date_column": null, "date_order": null, "fill_weight": null, "root": null}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"auto": {"time_limit": null, "memory_mb": 3072}}, "problem": ["sdipt-ue-h", "mcsdipt-ue-h"], "sizes": [16, 200, 2000], "seeds": 2, "budgets": "auto", "trials": 1, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0, "threads": 1}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:36657/d1", "wait_seconds": 600.0, "solutions": false}, "sweep": {"name": "default", "tag": "reused", "extend": null, "reuse": "second", "retry": false, "fresh": false, "dry_run": false}, "report": null}', '0.1.0 d56cece code:1a0a351e2c3d', '{"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}', 'vm pid 6141 start 653', '2027-01-02 12:01:46.774544', '2027-01-02 12:01:46.835936', false, NULL, false, NULL, NULL, NULL, NULL, NULL, '{"folder": "/study", "code": {"solver.auto": {"parts": {"sdipt": "1a0a351e2c3d", "Python": "3.11.7", "the package numba": "0.68.1", "the package numpy": "2.4.6", "the package llvmlite": "0.50.0"}, "doubt": null}, "generator.file": {"parts": {"sdipt": "1a0a351e2c3d", "Python": "3.11.7", "the package numba": "0.68.1", "the package numpy": "2.4.6", "the package llvmlite": "0.50.0"}, "doubt": null}}, "import_roots": []}');
INSERT INTO public.sweeps VALUES (6, 'default', 'cancelled', 'stopped', 1, '71f03e9b5e5d85d17f0308ea', '{"code": {"sdipt": "1a0a351e2c3d", "numpy": "2.4.6", "numba": "0.68.1", "solver sleeps": "3c9357eceeb7933c False False", "instance source star/uncorrelated": ""}, "timing": {"repeats": 2, "reference": false}, "threads": 1, "own_solvers": {"sleeps": {"kind": "function", "takes_tree": false}}, "sizes": [40], "seed_ranges": [[0, 0]], "runs": ["sdipt-ue-h 0.5 sleeps {}"]}', '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"sleeps": {"function": "own.py:sleeps"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "trials": 1, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0, "threads": 1}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:36657/d1", "wait_seconds": 600.0, "solutions": false}, "sweep": {"name": "default", "tag": "cancelled", "extend": null, "reuse": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '0.1.0 d56cece code:1a0a351e2c3d', '{"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}', 'vm pid 6065 start 643', '2027-01-02 12:01:34.25656', '2027-01-02 12:01:36.541469', false, NULL, false, NULL, NULL, 'sweep-6.log', 'it was cancelled', NULL, '{"folder": "/study", "code": {"solver.sleeps": {"parts": {"its entry": "d746d871e28102e0", "the function''s name": "602baefaa33ae82d", "time in own.py": "ff05bad0fd9a7212", "sleeps in own.py": "37e774b04e8ac16e", "sdipt": "1a0a351e2c3d", "Python": "3.11.7", "the package numba": "0.68.1", "the package numpy": "2.4.6", "the package llvmlite": "0.50.0"}, "doubt": null}, "generator.star": {"parts": {"sdipt": "1a0a351e2c3d", "Python": "3.11.7", "the package numba": "0.68.1", "the package numpy": "2.4.6", "the package llvmlite": "0.50.0"}, "doubt": null}}, "import_roots": []}');
INSERT INTO public.sweeps VALUES (3, 'default', 'failures', 'finished', 7, '437cac3e8c94099211aa5469', '{"code": {"sdipt": "1a0a351e2c3d", "numpy": "2.4.6", "numba": "0.68.1", "solver raises": "2d4aa9d88b26ee50 False False", "solver sleeps": "3c9357eceeb7933c False False", "solver overspends": "23efd0895f81cdfe False False", "solver cut_off": "3453c6394da4e1af False False", "instance source star/uncorrelated": ""}, "timing": {"repeats": 2, "reference": false}, "threads": 1, "own_solvers": {"raises": {"kind": "function", "takes_tree": false}, "sleeps": {"kind": "function", "takes_tree": false}, "overspends": {"kind": "function", "takes_tree": false}, "cut_off": {"kind": "function", "takes_tree": false}}, "sizes": [40], "seed_ranges": [[0, 0]], "runs": ["sdipt-ue-h 0.5 cut_off {}", "sdipt-ue-h 0.5 exhaustive {}", "sdipt-ue-h 0.5 fptas {\"epsilon\": 0.1, \"memory_mb\": 2048}", "sdipt-ue-h 0.5 overspends {}", "sdipt-ue-h 0.5 raises {}", "sdipt-ue-h 0.5 sleeps {}"], "trials": {"cut_off": 2}}', '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"exhaustive": {}, "fptas": {"epsilon": 0.1, "memory_mb": 2048}, "raises": {"function": "own.py:raises"}, "sleeps": {"function": "own.py:sleeps"}, "overspends": {"function": "own.py:overspends"}, "cut_off": {"function": "own.py:cut_off"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "trials": 2, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 1.0, "memory_mb": 4096.0, "setup_seconds": 900.0, "threads": 1}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:36657/d1", "wait_seconds": 600.0, "solutions": false}, "sweep": {"name": "default", "tag": "failures", "extend": null, "reuse": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '0.1.0 d56cece code:1a0a351e2c3d', '{"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}', 'vm pid 5923 start 622', '2027-01-02 12:01:16.644359', '2027-01-02 12:01:23.535508', false, NULL, false, NULL, NULL, NULL, NULL, NULL, '{"folder": "/study", "code": {"solver.exhaustive": {"parts": {"sdipt": "1a0a351e2c3d", "Python": "3.11.7", "the package numba": "0.68.1", "the package numpy": "2.4.6", "the package llvmlite": "0.50.0"}, "doubt": null}, "solver.fptas": {"parts": {"sdipt": "1a0a351e2c3d", "Python": "3.11.7", "the package numba": "0.68.1", "the package numpy": "2.4.6", "the package llvmlite": "0.50.0"}, "doubt": null}, "solver.raises": {"parts": {"its entry": "d746d871e28102e0", "the function''s name": "e93a372863997046", "raises in own.py": "23a70e9896e78ad8", "sdipt": "1a0a351e2c3d", "Python": "3.11.7", "the package numba": "0.68.1", "the package numpy": "2.4.6", "the package llvmlite": "0.50.0"}, "doubt": null}, "solver.sleeps": {"parts": {"its entry": "d746d871e28102e0", "the function''s name": "602baefaa33ae82d", "time in own.py": "ff05bad0fd9a7212", "sleeps in own.py": "37e774b04e8ac16e", "sdipt": "1a0a351e2c3d", "Python": "3.11.7", "the package numba": "0.68.1", "the package numpy": "2.4.6", "the package llvmlite": "0.50.0"}, "doubt": null}, "solver.overspends": {"parts": {"its entry": "d746d871e28102e0", "the function''s name": "d12899c635c2ccc6", "overspends in own.py": "8a27a0e8c86aa516", "sdipt": "1a0a351e2c3d", "Python": "3.11.7", "the package numba": "0.68.1", "the package numpy": "2.4.6", "the package llvmlite": "0.50.0"}, "doubt": null}, "solver.cut_off": {"parts": {"its entry": "d746d871e28102e0", "the function''s name": "d4f65376c10581c9", "time in own.py": "ff05bad0fd9a7212", "cut_off in own.py": "4ce848af5537e054", "sdipt": "1a0a351e2c3d", "Python": "3.11.7", "the package numba": "0.68.1", "the package numpy": "2.4.6", "the package llvmlite": "0.50.0"}, "doubt": null}, "generator.star": {"parts": {"sdipt": "1a0a351e2c3d", "Python": "3.11.7", "the package numba": "0.68.1", "the package numpy": "2.4.6", "the package llvmlite": "0.50.0"}, "doubt": null}}, "import_roots": []}');
INSERT INTO public.sweeps VALUES (4, 'default', NULL, 'finished', 1, '', '{"code": {"sdipt": "1a0a351e2c3d", "numpy": "2.4.6", "numba": "0.68.1", "instance source star/uncorrelated": ""}, "timing": {"repeats": 2, "reference": false}, "threads": 1, "own_solvers": {"nothing": {"kind": "function", "takes_tree": false}}, "sizes": [40], "seed_ranges": [[0, 0]], "runs": ["sdipt-ue-h 0.5 nothing {}"], "versus": {"base": ["486a413093e5b9c97b9e6afd3b667fe1b03eec3f", {"library": "", "solver nothing": "af9429b08c1e9099 False False"}], "new": ["486a413093e5b9c97b9e6afd3b667fe1b03eec3f", {"library": "", "solver nothing": "af9429b08c1e9099 False False"}], "min_effect": 0.03, "memory_effect": 0.1, "memory_floor": 5.0, "work": [], "cases": null}}', '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"nothing": {"function": "own.py:nothing"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "trials": 1, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0, "threads": 1}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:36657/d1", "wait_seconds": 600.0, "solutions": false}, "sweep": {"name": "default", "tag": null, "extend": null, "reuse": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', 'HEAD (486a413)', '{"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}', 'vm pid 5975 start 633', '2027-01-02 12:01:29.396295', '2027-01-02 12:01:30.920704', false, '486a413093e5b9c97b9e6afd3b667fe1b03eec3f', true, NULL, NULL, NULL, NULL, '{"workers": 1, "rate": 0.0, "engine": "", "jobs": [], "job_names": []}', NULL);
INSERT INTO public.sweeps VALUES (5, 'default', NULL, 'finished', 1, '62d3b8ce64fb291e056235b1', '{"code": {"sdipt": "1a0a351e2c3d", "numpy": "2.4.6", "numba": "0.68.1", "instance source star/uncorrelated": ""}, "timing": {"repeats": 2, "reference": false}, "threads": 1, "own_solvers": {"nothing": {"kind": "function", "takes_tree": false}}, "sizes": [40], "seed_ranges": [[0, 0]], "runs": ["sdipt-ue-h 0.5 nothing {}"], "versus": {"base": ["486a413093e5b9c97b9e6afd3b667fe1b03eec3f", {"library": "", "solver nothing": "af9429b08c1e9099 False False"}], "new": ["486a413093e5b9c97b9e6afd3b667fe1b03eec3f", {"library": "", "solver nothing": "af9429b08c1e9099 False False"}], "min_effect": 0.03, "memory_effect": 0.1, "memory_floor": 5.0, "work": [], "cases": null}}', '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"nothing": {"function": "own.py:nothing"}}, "problem": "sdipt-ue-h", "sizes": 40, "seeds": 1, "budgets": 0.5, "trials": 1, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0, "threads": 1}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:36657/d1", "wait_seconds": 600.0, "solutions": false}, "sweep": {"name": "default", "tag": null, "extend": null, "reuse": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', 'HEAD (486a413)', '{"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}', 'vm pid 5975 start 633', '2027-01-02 12:01:29.407375', '2027-01-02 12:01:30.926788', false, '486a413093e5b9c97b9e6afd3b667fe1b03eec3f', false, NULL, NULL, NULL, NULL, '{"workers": 1, "rate": 0.0, "engine": "", "jobs": [], "job_names": []}', NULL);
INSERT INTO public.sweeps VALUES (7, 'default', 'explained', 'finished', 2, '2ce3d2201f7b6441313ed0d9', '{"code": {"sdipt": "1a0a351e2c3d", "numpy": "2.4.6", "numba": "0.68.1", "instance source star/uncorrelated": ""}, "timing": {"repeats": 2, "reference": false}, "threads": 1, "own_solvers": {}, "sizes": [40], "seed_ranges": [[0, 0]], "runs": ["mspit-ue-l1 0.5 auto {\"memory_mb\": 3072}", "sdipt-ue-l1 0.5 auto {\"memory_mb\": 3072}"]}', '{"generator": {"star": {}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"auto": {"time_limit": null, "memory_mb": 3072}}, "problem": ["sdipt-ue-l1", "mspit-ue-l1"], "sizes": 40, "seeds": 1, "budgets": 0.5, "trials": 1, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0, "threads": 1}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:36657/d1", "wait_seconds": 600.0, "solutions": true}, "sweep": {"name": "default", "tag": "explained", "extend": null, "reuse": null, "retry": false, "fresh": false, "dry_run": false}, "report": null}', '0.1.0 d56cece code:1a0a351e2c3d', '{"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}', 'vm pid 6095 start 648', '2027-01-02 12:01:42.102318', '2027-01-02 12:01:43.450271', false, NULL, false, NULL, NULL, NULL, NULL, NULL, '{"folder": "/study", "code": {"solver.auto": {"parts": {"sdipt": "1a0a351e2c3d", "Python": "3.11.7", "the package numba": "0.68.1", "the package numpy": "2.4.6", "the package llvmlite": "0.50.0"}, "doubt": null}, "generator.star": {"parts": {"sdipt": "1a0a351e2c3d", "Python": "3.11.7", "the package numba": "0.68.1", "the package numpy": "2.4.6", "the package llvmlite": "0.50.0"}, "doubt": null}}, "import_roots": []}');
INSERT INTO public.sweeps VALUES (9, 'study', 'study', 'finished', 16, 'a617b9d632694b6286e97682', '{"code": {"sdipt": "1a0a351e2c3d", "numpy": "2.4.6", "numba": "0.68.1", "solver first": "3b8fea6a80be9eab True False", "solver named": "41624df46599bd25 True False", "solver command": "b9f104621906d3b6 True False", "instance source numbers/uncorrelated": "65f8b34e3b878f6f", "problem largest": "4bb5487b57942b97 evaluate d5c8aa2a6c855ba6"}, "timing": {"repeats": 2, "reference": false}, "threads": 1, "own_solvers": {"first": {"kind": "function", "takes_tree": true}, "named": {"kind": "function", "takes_tree": true}, "command": {"kind": "command", "takes_tree": true}}, "sizes": [12], "seed_ranges": [[0, 1]], "runs": ["largest{\"params\": 1} own command {\"build\": 5}", "largest{\"params\": 1} own first {\"build\": 1, \"guarantee\": 2, \"library\": 1, \"server\": 1, \"warm_up_seconds\": 1}", "largest{\"params\": 1} own first {\"build\": 2, \"guarantee\": 2, \"library\": 1, \"server\": 1, \"warm_up_seconds\": 1}", "largest{\"params\": 1} own named {\"guarantee\": 2, \"params\": 1, \"report\": 4, \"rng\": 3}", "largest{\"params\": 3} own command {\"build\": 5}", "largest{\"params\": 3} own first {\"build\": 1, \"guarantee\": 2, \"library\": 1, \"server\": 1, \"warm_up_seconds\": 1}", "largest{\"params\": 3} own first {\"build\": 2, \"guarantee\": 2, \"library\": 1, \"server\": 1, \"warm_up_seconds\": 1}", "largest{\"params\": 3} own named {\"guarantee\": 2, \"params\": 1, \"report\": 4, \"rng\": 3}"], "own_problems": {"largest": "4bb5487b57942b97"}}', '{"generator": {"numbers": {"function": "study.py:numbers"}}, "weights": {"uncorrelated": {"max_drop": 100, "max_lower": 100, "max_cost": 100}}, "solver": {"first": {"function": "study.py:first", "build": [1, 2], "guarantee": 2, "library": 1, "server": 1, "warm_up_seconds": 1}, "named": {"function": "study.py:named", "guarantee": 2, "rng": 3, "report": 4, "params": 1, "build": "true"}, "command": {"command": ["sh", "-c", "echo [{build}] >{output}"], "build": 5}}, "problem": {"largest": {"evaluate": "study.py:evaluate", "sense": "max", "params": [1, 3]}}, "sizes": 12, "seeds": 2, "budgets": "auto", "trials": 1, "timing": {"repeats": 2, "reference": false}, "limits": {"seconds": 60.0, "memory_mb": 4096.0, "setup_seconds": 900.0, "threads": 1}, "cluster": {"engine": "local", "workers": 1, "address": null, "wait_seconds": 600.0, "tls": {"ca_file": null, "cert": null, "key": null}, "pin": true, "slurm": {}, "pbs": {}, "sge": {}, "lsf": {}, "htcondor": {}, "driver": {}}, "storage": {"url": "postgresql://sdipt:***@127.0.0.1:36657/d1", "wait_seconds": 600.0, "solutions": true}, "sweep": {"name": "study", "tag": "study", "extend": null, "reuse": null, "retry": false, "fresh": false, "dry_run": false}, "report": null, "config_dirs": ["conf"]}', '0.1.0 d56cece code:1a0a351e2c3d', '{"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}', 'vm pid 6169 start 656', '2027-01-02 12:01:50.819747', '2027-01-02 12:01:51.984408', false, NULL, false, NULL, NULL, NULL, NULL, NULL, '{"folder": "/study", "code": {"solver.first": {"parts": {"its entry": "8ae4ae384e5d8b41", "the function''s name": "a7937b64b8caa58f", "first in study.py": "a8257767ef99d86c", "sdipt": "1a0a351e2c3d", "Python": "3.11.7", "the package numba": "0.68.1", "the package numpy": "2.4.6", "the package llvmlite": "0.50.0"}, "doubt": null}, "solver.named": {"parts": {"its entry": "8ae4ae384e5d8b41", "its build": "b5bea41b6c623f7c", "the function''s name": "a157d36a739191c1", "named in study.py": "09df85820a1fef64", "sdipt": "1a0a351e2c3d", "Python": "3.11.7", "the package numba": "0.68.1", "the package numpy": "2.4.6", "the package llvmlite": "0.50.0"}, "doubt": null}, "solver.command": {"parts": {"its entry": "dc85af82213f54cb", "its program": "d0731d81934375df", "sdipt": "1a0a351e2c3d", "Python": "3.11.7", "the package numba": "0.68.1", "the package numpy": "2.4.6", "the package llvmlite": "0.50.0"}, "doubt": null}, "generator.numbers": {"parts": {"the function''s name": "f3c7807d475073ba", "numbers in study.py": "1b7feefa2be73655", "sdipt": "1a0a351e2c3d", "Python": "3.11.7", "the package numba": "0.68.1", "the package numpy": "2.4.6", "the package llvmlite": "0.50.0"}, "doubt": null}, "problem.largest.evaluate": {"parts": {"the function''s name": "10aca1d8b724381a", "evaluate in study.py": "7064505b15ebe06d", "sdipt": "1a0a351e2c3d", "Python": "3.11.7", "the package numba": "0.68.1", "the package numpy": "2.4.6", "the package llvmlite": "0.50.0"}, "doubt": null}}, "import_roots": []}');


INSERT INTO public.workers VALUES (1, 1, 'tcp://127.0.0.1:44503 pid 5841', 'vm', 'AMD EPYC (family 25, model 1), 2 CPUs, 24 GB', '{"cpu": "AMD EPYC (family 25, model 1)", "architecture": "x86_64", "physical_cores": 2, "logical_cores": 2, "memory_gb": 24, "system": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36", "packages": {"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}, "measures_queue": true, "memory_method": "peak 1"}', NULL);
INSERT INTO public.workers VALUES (2, 2, 'tcp://127.0.0.1:39607 pid 5888', 'vm', 'AMD EPYC (family 25, model 1), 2 CPUs, 24 GB', '{"cpu": "AMD EPYC (family 25, model 1)", "architecture": "x86_64", "physical_cores": 2, "logical_cores": 2, "memory_gb": 24, "system": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36", "packages": {"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}, "measures_queue": true, "memory_method": "peak 1"}', NULL);
INSERT INTO public.workers VALUES (3, 3, 'tcp://127.0.0.1:40089 pid 5940', 'vm', 'AMD EPYC (family 25, model 1), 2 CPUs, 24 GB', '{"cpu": "AMD EPYC (family 25, model 1)", "architecture": "x86_64", "physical_cores": 2, "logical_cores": 2, "memory_gb": 24, "system": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36", "packages": {"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}, "measures_queue": true, "memory_method": "peak 1"}', NULL);
INSERT INTO public.workers VALUES (6, 4, 'tcp://127.0.0.1:46323 pid 5992', 'vm', 'AMD EPYC (family 25, model 1), 2 CPUs, 24 GB', '{"cpu": "AMD EPYC (family 25, model 1)", "architecture": "x86_64", "physical_cores": 2, "logical_cores": 2, "memory_gb": 24, "system": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36", "packages": {"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}, "measures_queue": true, "memory_method": "peak 1"}', NULL);
INSERT INTO public.workers VALUES (7, 5, 'tcp://127.0.0.1:46323 pid 5992', 'vm', 'AMD EPYC (family 25, model 1), 2 CPUs, 24 GB', '{"cpu": "AMD EPYC (family 25, model 1)", "architecture": "x86_64", "physical_cores": 2, "logical_cores": 2, "memory_gb": 24, "system": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36", "packages": {"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}, "measures_queue": true, "memory_method": "peak 1"}', NULL);
INSERT INTO public.workers VALUES (8, 7, 'tcp://127.0.0.1:42879 pid 6112', 'vm', 'AMD EPYC (family 25, model 1), 2 CPUs, 24 GB', '{"cpu": "AMD EPYC (family 25, model 1)", "architecture": "x86_64", "physical_cores": 2, "logical_cores": 2, "memory_gb": 24, "system": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36", "packages": {"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}, "measures_queue": true, "memory_method": "peak 1"}', NULL);
INSERT INTO public.workers VALUES (9, 8, 'tcp://127.0.0.1:39607 pid 5888 at 2027-01-02 12:01:10.929332', 'vm', 'AMD EPYC (family 25, model 1), 2 CPUs, 24 GB', '{"cpu": "AMD EPYC (family 25, model 1)", "architecture": "x86_64", "physical_cores": 2, "logical_cores": 2, "memory_gb": 24, "system": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36", "packages": {"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}, "measures_queue": true, "memory_method": "peak 1", "call_timing": {"loops": false, "useful_items": false}}', 2);
INSERT INTO public.workers VALUES (10, 9, 'tcp://127.0.0.1:40523 pid 6187', 'vm', 'AMD EPYC (family 25, model 1), 2 CPUs, 24 GB', '{"cpu": "AMD EPYC (family 25, model 1)", "architecture": "x86_64", "physical_cores": 2, "logical_cores": 2, "memory_gb": 24, "system": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36", "packages": {"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1", "llvmlite": "0.50.0", "scipy": "1.17.1", "pandas": "3.1.2", "pyarrow": "26.0.1", "dask": "2026.11.0", "distributed": "2026.11.0", "hydra-core": "1.3.8", "sqlalchemy": "2.1.10", "ortools": "9.15.6755", "highspy": "1.16.1"}, "measures_queue": true, "memory_method": "peak 1"}', NULL);


SELECT pg_catalog.setval('public.instances_id_seq', 14, true);


SELECT pg_catalog.setval('public.launches_id_seq', 9, true);


SELECT pg_catalog.setval('public.runs_id_seq', 39, true);


SELECT pg_catalog.setval('public.sweeps_id_seq', 1, false);


SELECT pg_catalog.setval('public.workers_id_seq', 10, true);


ALTER TABLE ONLY public.alembic_version
    ADD CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num);


ALTER TABLE ONLY public.contents
    ADD CONSTRAINT pk_contents PRIMARY KEY (digest);


ALTER TABLE ONLY public.files
    ADD CONSTRAINT pk_files PRIMARY KEY (sweep_id, path);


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


ALTER TABLE ONLY public.workers
    ADD CONSTRAINT uq_workers UNIQUE (sweep_id, name);


CREATE INDEX ix_instances_digest ON public.instances USING btree (digest);


CREATE INDEX ix_runs_worker_id ON public.runs USING btree (worker_id);


CREATE UNIQUE INDEX uq_bouts ON public.bouts USING btree (sweep_id, round, md5(instance), problem, budget, solver, md5(solver_params));


CREATE UNIQUE INDEX uq_instances ON public.instances USING btree (sweep_id, md5(name));


CREATE UNIQUE INDEX uq_runs ON public.runs USING btree (instance_id, problem, budget, solver, md5(solver_params), trial);


ALTER TABLE ONLY public.bouts
    ADD CONSTRAINT fk_bouts_sweep_id FOREIGN KEY (sweep_id) REFERENCES public.sweeps(id);


ALTER TABLE ONLY public.files
    ADD CONSTRAINT fk_files_sweep_id FOREIGN KEY (sweep_id) REFERENCES public.sweeps(id);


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


