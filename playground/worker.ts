// All reading, solving and drawing happens here, so that the page never waits for it.
import type { FitForm } from './fit-form.ts';
import { fitTable, type FitReply } from './fit-job.ts';
import { mistakeOf, type Mistake } from './mistake.ts';
import { tracePaths, type PathsReply, type PathsRequest } from './paths-job.ts';

export interface Jobs {
  fit: { request: FitForm; reply: FitReply };
  paths: { request: PathsRequest; reply: PathsReply };
}

export type Outcome<Reply> = { reply: Reply } | { mistake: Mistake };

type Order = { [Job in keyof Jobs]: { job: Job; request: Jobs[Job]['request'] } }[keyof Jobs];

addEventListener('message', async ({ data: order }: MessageEvent<Order>) => {
  try {
    postMessage({ reply: order.job === 'fit' ? await fitTable(order.request) : tracePaths(order.request) });
  } catch (error) {
    postMessage({ mistake: mistakeOf(error, order.job === 'fit' ? 'model' : 'objective') });
  }
});
