FROM python:3.11-slim AS build
RUN python -m venv /opt/posledger
ENV PATH=/opt/posledger/bin:$PATH
WORKDIR /source
COPY . .
RUN pip install --no-cache-dir -c constraints.txt .

FROM python:3.11-slim
RUN useradd --uid 10001 --create-home ledger
COPY --from=build /opt/posledger /opt/posledger
ENV PATH=/opt/posledger/bin:$PATH PYTHONUNBUFFERED=1
USER 10001
WORKDIR /home/ledger
EXPOSE 8000
ENTRYPOINT ["posledger"]
CMD ["--help"]
