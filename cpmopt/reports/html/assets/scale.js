"use strict";

// The ticks of the time scale. A place is in days from the epoch, or in working days without one.

const DAY_MS = 86400000;
const LABEL_PIXELS = 68;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

function multiples(step, from, to) {
  const found = [];
  for (let at = Math.floor(from / step) * step; at <= to; at += step) found.push(at);
  return found;
}

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(Math.max(least, 1)));
  return [1, 2, 5, 10].map((each) => each * power).find((step) => step >= least);
}

// Pairs of a place and its label, at the shortest step that leaves room for the labels.
function ticks(epoch, from, to, dayPixels) {
  const least = LABEL_PIXELS / dayPixels;
  if (!epoch) return multiples(roundStep(least), from, to).map((at) => [at, at.toLocaleString("en")]);

  const zero = Date.parse(epoch);
  const date = (place) => new Date(zero + place * DAY_MS);
  const days = [1, 2, 7, 14].find((step) => step >= least);
  if (days) {
    // The epoch is a Monday, so weeks begin on one.
    return multiples(days, from, to).map((at) => {
      const day = date(at);
      return [at, `${day.getUTCDate()} ${MONTHS[day.getUTCMonth()]} ${String(day.getUTCFullYear()).slice(-2)}`];
    });
  }

  const months = [1, 2, 3, 6].find((step) => step * 30 >= least) ?? 12 * roundStep(least / 365);
  const monthOf = (place) => 12 * date(place).getUTCFullYear() + date(place).getUTCMonth();
  return multiples(months, monthOf(from), monthOf(to)).map((count) => {
    const [year, month] = [Math.floor(count / 12), count % 12];
    return [(Date.UTC(year, month) - zero) / DAY_MS, months < 12 ? `${MONTHS[month]} ${year}` : `${year}`];
  });
}
