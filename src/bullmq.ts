/** Objectives that run on other machines, over BullMQ and Redis. @module nadir/bullmq */
export type { QueueOptions } from './bullmq/options.ts';
export { queueObjective } from './bullmq/queue.ts';
export { serveObjective, type ObjectiveServer, type ServeOptions } from './bullmq/serve.ts';
export type { RemoteObjective } from './node/remote.ts';
