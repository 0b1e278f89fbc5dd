FROM python:3.11-slim AS build
RUN python -m venv /opt/ebas
WORKDIR /source
COPY . .
RUN /opt/ebas/bin/pip install --no-cache-dir -c constraints.txt .

FROM python:3.11-slim
RUN useradd --uid 10001 --create-home ebas && install -d -o ebas -g ebas /data /var/cache/ebas
COPY --from=build /opt/ebas /opt/ebas
ENV PATH=/opt/ebas/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    NUMBA_CACHE_DIR=/var/cache/ebas \
    EBAS_DATA_DIR=/data
USER ebas
WORKDIR /data
# For the builder's kind of CPU. On another kind, each container compiles once more as it starts.
RUN python -c "from solver.pipeline import warm_up; warm_up()"
EXPOSE 8000
CMD ["ebas", "serve", "--host", "0.0.0.0", "--port", "8000"]
