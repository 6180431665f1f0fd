# docker build -f docker/cpu.Dockerfile -t birk:cpu .
# docker run --rm -v "$PWD:/work" birk:cpu sweep kaps --vary mu=10,1000
FROM debian:12-slim AS build
COPY . /source
RUN /source/docker/build /opt/birk -DBIRK_CUDA=OFF

# The cpu back end compiles at run time, so a C compiler stays in the image.
FROM debian:12-slim
COPY scripts/install-packages scripts/packages.txt /opt/birk/scripts/
RUN /opt/birk/scripts/install-packages run && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/birk /opt/birk
ENV PATH=/opt/birk/bin:$PATH
WORKDIR /work
ENTRYPOINT ["birk"]
