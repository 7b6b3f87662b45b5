/** Objectives that run on threads, or resume from a journal. @module nadir/node */
export { journal, type JournalOptions } from './node/journal.ts';
export { workerPool, type WorkerPool, type WorkerPoolOptions } from './node/pool.ts';
