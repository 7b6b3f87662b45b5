// Implied volatilities of 20,000 call options at once, from the Black-Scholes formula.
import { formula, rootBatch } from 'nadir';

const d1 = '(log(spot/strike) + (rate + volatility^2/2)*years)/(volatility*sqrt(years))';
const call = `spot*normcdf(${d1}) - strike*exp(-rate*years)*normcdf(${d1} - volatility*sqrt(years))`;

// Prices are made from a known smile, so that the answers can be checked.
const count = 20_000;
const market = { spot: 100, rate: 0.03 };
const strike = Float64Array.from({ length: count }, (_, i) => 75 + (50 * i) / count);
const years = strike.map((_, i) => 0.25 * (1 + (i % 8)));
const smile = strike.map((level) => 0.2 + 0.8 * Math.log(level / market.spot) ** 2);
const pricing = formula(call, { constants: market, variables: ['strike', 'years', 'volatility'] });
const price = strike.map((level, i) => pricing.value([level, years[i], smile[i]]));

const { x, status } = rootBatch(formula(`${call} = price`, { constants: market }), {
  bracket: [0.01, 3],
  data: { strike, years, price },
});

const solved = status.filter((code) => code === 0).length;
const worst = x.reduce((largest, volatility, i) => Math.max(largest, Math.abs(volatility - smile[i])), 0);
console.log(`Solved ${solved} of ${count}; the largest error in volatility is ${worst.toExponential(1)}.`);
