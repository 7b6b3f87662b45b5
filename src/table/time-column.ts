// A column of dates or clock times, as numbers.
import { BAD_CELL_ADVICE, withRoom, type Column, type ColumnReader, type Site } from './column.ts';
import { quote } from './error.ts';
import { isMissing } from './numbers.ts';
import { DAY, readMoment, writeMoment } from './times.ts';
import type { Cell, DateOrder, Remarks } from './types.ts';

const ORDERS = ['dmy', 'mdy'] as const;

/** Dates are read in both orders of day and month, until a cell rules one out. */
export class TimeReader implements ColumnReader {
  private readonly site: Site;
  private orders: readonly DateOrder[];
  /** Midnights under each order, and apart from them the time of day, which would lose digits in their sum. */
  private readonly dates: Record<DateOrder, Float64Array> = { dmy: new Float64Array(64), mdy: new Float64Array(64) };
  private seconds: Float64Array = new Float64Array(64);
  private hasDates: boolean | undefined;
  private hasShortTimes = false;
  private readonly isInMinutes: boolean;
  private doubt: { line: number; cell: string } | undefined;

  /** The header's `unit` tells whether 1:30 has hours or minutes in front. */
  constructor(site: Site, order: DateOrder | undefined, unit: string | undefined) {
    this.site = site;
    this.orders = order ? [order] : ORDERS;
    this.isInMinutes = /^(m+|min\w*)(:s\w*)?$/i.test(unit ?? '') && unit !== 'm';
  }

  read(cell: Cell | undefined, row: number, line: number): boolean {
    if (isMissing(cell)) return false;
    const text = String(cell);
    const moment = readMoment(text);
    const date = moment?.date;
    this.hasDates ??= moment && date !== undefined;
    if (!moment || this.hasDates !== (date !== undefined)) {
      const expected = this.hasDates === undefined ? 'date or a time' : this.hasDates ? 'date' : 'time of day';
      throw this.site.fault('bad-cell', line, `${quote(text)} is not a ${expected}.`, BAD_CELL_ADVICE);
    }
    this.hasShortTimes ||= moment.isShort;
    this.seconds = withRoom(this.seconds, row);
    this.seconds[row] = moment.isShort && this.isInMinutes ? moment.seconds / 60 : moment.seconds;
    if (!date) return true;

    if (date.dmy !== date.mdy) {
      const [expected] = this.orders;
      this.doubt ??= { line, cell: text };
      this.orders = this.orders.filter((order) => !Number.isNaN(date[order]));
      if (this.orders.length === 0) {
        const reason = `${quote(text)} is no date with the ${firstPart(expected)} first, as the column is read.`;
        throw this.site.fault('bad-cell', line, reason, 'Correct the cell, or set {dateOrder}.');
      }
    }
    for (const order of this.orders) (this.dates[order] = withRoom(this.dates[order], row))[row] = date[order];
    return true;
  }

  finish(rows: number, remarks: Remarks): Column {
    const seconds = this.seconds.subarray(0, rows);
    return this.hasDates ? this.sinceFirstDate(seconds, remarks) : this.sinceMidnight(seconds, remarks);
  }

  private sinceFirstDate(seconds: Float64Array, { notes }: Remarks): Column {
    const { doubt, orders, site } = this;
    if (doubt && orders.length > 1) {
      const reason = `${quote(doubt.cell)} is ambiguous, as the day or the month could come first.`;
      throw site.fault('ambiguous', doubt.line, reason, 'Settle it with {dateOrder} dmy or {dateOrder} mdy.');
    }
    const dates = this.dates[orders[0]];
    const between = (row: number, from: number): number => dates[row] - dates[from] + (seconds[row] - seconds[from]);
    const first = seconds.reduce((earliest, _, row) => (between(row, earliest) < 0 ? row : earliest), 0);
    const [unit, length] = seconds.every((time) => time === 0) ? ['days', DAY] : ['seconds', 1];
    const since = `${unit} since ${writeMoment(dates[first] + seconds[first])}`;
    notes.push(`${quote(site.name)} is in ${since}${doubt ? `, read with the ${firstPart(orders[0])} first` : ''}.`);
    return { values: seconds.map((_, row) => between(row, first) / length), unit: since };
  }

  private sinceMidnight(seconds: Float64Array, { notes, warnings }: Remarks): Column {
    const name = quote(this.site.name);
    const form = this.isInMinutes ? 'minutes:seconds' : 'hours:minutes';
    notes.push(`${name} is in seconds since 0:00:00${this.hasShortTimes ? `, read as ${form}` : ''}.`);
    const isTimeOfDay = seconds.every((time) => time < DAY);
    let [midnights, restarts] = [0, 0];
    const values = seconds.map((time, row) => {
      // A clock that falls back to where the series began may instead be timing a second run.
      if (isTimeOfDay && seconds[row - 1] - time > DAY / 2) {
        if (midnights > 0 || time < seconds[0]) midnights++;
        else restarts++;
      }
      return time + midnights * DAY;
    });
    if (midnights > 0) warnings.push(`${name} is taken to run on past midnight where it falls back by over 12 hours.`);
    else if (restarts > 0) warnings.push(`${name} falls back by over 12 hours. If a new day starts there, add dates.`);
    return { values, unit: 's' };
  }
}

function firstPart(order: DateOrder): string {
  return order === 'dmy' ? 'day' : 'month';
}
