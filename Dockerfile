# Not built or run by this project's tests.
FROM node:22-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY . .
# The runtime of the scorer `meaning` is optional, so pruning would take it away.
RUN npm run build && mkdir /runtime && cp -r node_modules/onnxruntime-* /runtime/ \
  && npm prune --omit=dev --ignore-scripts && cp -r /runtime/* node_modules/

FROM node:22-slim
ENV NODE_ENV=production CLAIMGATE_DATA_DIR=/data CLAIMGATE_MODEL_DIR=/data/models
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY --from=build /app/migrations migrations
COPY --from=build /app/examples/synthetic.jsonl examples/
RUN install -d -o node -g node /data
USER node
EXPOSE 8787
ENTRYPOINT ["node", "/app/dist/cli.js"]
CMD ["serve", "--host", "0.0.0.0"]
