# An image that holds nothing but pith. Run `scripts/build x86_64` first.
FROM scratch
ARG ARCH=x86_64
COPY dist/$ARCH/pith /bin/pith
RUN ["/bin/pith", "--install", "/bin"]
ENV PATH=/usr/local/bin:/usr/bin:/bin
ENTRYPOINT ["/bin/init", "--"]
CMD ["bash"]
