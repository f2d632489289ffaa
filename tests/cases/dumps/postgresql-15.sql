--
-- PostgreSQL database dump
--

\restrict 3GUazbDGz10hEdR12kdq5ehOm9Q3Dc8WTmoFktd96lHcUbjxwNc8OittDVjZYTa

-- Dumped from database version 15.18 (Debian 15.18-0+deb12u1)
-- Dumped by pg_dump version 15.18 (Debian 15.18-0+deb12u1)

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

--
-- Name: emissions; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.emissions (
    id integer NOT NULL,
    licence text,
    transmitter integer,
    designator text
);


--
-- Name: emissions_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

CREATE SEQUENCE public.emissions_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;


--
-- Name: emissions_id_seq; Type: SEQUENCE OWNED BY; Schema: public; Owner: -
--

ALTER SEQUENCE public.emissions_id_seq OWNED BY public.emissions.id;


--
-- Name: equipment; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.equipment (
    id integer NOT NULL,
    model text,
    max_mod_freq_hz numeric,
    "Deviation (kHz)" numeric(6,3)
);


--
-- Name: equipment_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

CREATE SEQUENCE public.equipment_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;


--
-- Name: equipment_id_seq; Type: SEQUENCE OWNED BY; Schema: public; Owner: -
--

ALTER SEQUENCE public.equipment_id_seq OWNED BY public.equipment.id;


--
-- Name: licences; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.licences (
    number text NOT NULL,
    licensee text,
    status text,
    remarks text
);


--
-- Name: presets; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.presets (
    licence_no text,
    designators text[]
);


--
-- Name: emissions id; Type: DEFAULT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.emissions ALTER COLUMN id SET DEFAULT nextval('public.emissions_id_seq'::regclass);


--
-- Name: equipment id; Type: DEFAULT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.equipment ALTER COLUMN id SET DEFAULT nextval('public.equipment_id_seq'::regclass);


--
-- Data for Name: emissions; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.emissions (id, licence, transmitter, designator) FROM stdin;
1	L-1	1	16K0F3E
2	L-2	2	16K0F3E
3	L-2	\N	\N
\.


--
-- Data for Name: equipment; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.equipment (id, model, max_mod_freq_hz, "Deviation (kHz)") FROM stdin;
1	W-25	3000	5.000
2	N-12	3000	2.500
\.


--
-- Data for Name: licences; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.licences (number, licensee, status, remarks) FROM stdin;
L-1	Harbour Pilots	active	two\nlines\tand a \\ mark
L-2	São João\tBuses	active	\N
\.


--
-- Data for Name: presets; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.presets (licence_no, designators) FROM stdin;
L-1	{16K0F3E,11K0F3E}
\.


--
-- Name: emissions_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.emissions_id_seq', 3, true);


--
-- Name: equipment_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.equipment_id_seq', 2, true);


--
-- Name: emissions emissions_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.emissions
    ADD CONSTRAINT emissions_pkey PRIMARY KEY (id);


--
-- Name: equipment equipment_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.equipment
    ADD CONSTRAINT equipment_pkey PRIMARY KEY (id);


--
-- Name: licences licences_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.licences
    ADD CONSTRAINT licences_pkey PRIMARY KEY (number);


--
-- Name: emissions emissions_licence_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.emissions
    ADD CONSTRAINT emissions_licence_fkey FOREIGN KEY (licence) REFERENCES public.licences(number);


--
-- Name: emissions emissions_transmitter_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.emissions
    ADD CONSTRAINT emissions_transmitter_fkey FOREIGN KEY (transmitter) REFERENCES public.equipment(id);


--
-- PostgreSQL database dump complete
--

\unrestrict 3GUazbDGz10hEdR12kdq5ehOm9Q3Dc8WTmoFktd96lHcUbjxwNc8OittDVjZYTa

