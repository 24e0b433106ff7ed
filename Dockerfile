FROM python:3.11-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/labserver \
    && /opt/labserver/bin/pip install --no-cache-dir --constraint constraints.txt ".[postgres]"

FROM python:3.11-slim
RUN useradd --create-home --uid 10001 labserver && install -d -o labserver -g labserver /lab
COPY --from=build /opt/labserver /opt/labserver
ENV PATH=/opt/labserver/bin:$PATH LABSERVER_LAB=/lab PYTHONUNBUFFERED=1
USER labserver
WORKDIR /lab
VOLUME /lab
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=10s --start-period=60s \
    CMD ["python", "-c", "import httpx; httpx.get('http://127.0.0.1:8000/health', trust_env=False).raise_for_status()"]
ENTRYPOINT ["labserver"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8000"]
