# One image for the flow runner, the Prefect server and Dask. The base needs Python 3.11+ and venv.
ARG BASE_IMAGE=python:3.11.7-slim-bookworm
FROM ${BASE_IMAGE}

ENV PATH=/opt/gravida/bin:$PATH \
    PIP_NO_CACHE_DIR=1 \
    PYTHONUNBUFFERED=1 \
    OPENBLAS_NUM_THREADS=1 \
    DO_NOT_TRACK=1 \
    PREFECT_SERVER_ANALYTICS_ENABLED=false \
    PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY=false \
    PREFECT_SERVER_UI_STATIC_DIRECTORY=/home/gravida/.prefect/ui

COPY requirements/run.txt /tmp/run.txt
RUN python3 -m venv /opt/gravida && pip install --requirement /tmp/run.txt

COPY . /tmp/source
RUN pip install --no-deps /tmp/source \
    && cp -r /tmp/source/deployments /opt/gravida/deployments \
    && rm -r /tmp/source \
    && useradd --create-home --uid 1000 gravida

USER 1000
WORKDIR /home/gravida
CMD ["gravida", "--help"]
