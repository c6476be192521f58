// Figures and times as text. Instants are minutes since 1970 on the clock to be shown, never the browser's own.
const DAY = 1440;

const format = (() => {
  const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
  const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
  const two = (number) => String(number).padStart(2, "0");
  const moment = (minutes) => new Date(Math.round(minutes * 60000));
  const decimals = (digits, more) => {
    const style = new Intl.NumberFormat("en", {
      minimumFractionDigits: digits,
      maximumFractionDigits: digits,
      signDisplay: "negative",
      ...more,
    });
    return (value) => (value == null ? "" : style.format(value));
  };
  const count = decimals(0);
  const day = (minutes) => `${moment(minutes).getUTCDate()} ${MONTHS[moment(minutes).getUTCMonth()]}`;
  const weekday = (minutes) => WEEKDAYS[moment(minutes).getUTCDay()];
  const date = (minutes) => `${weekday(minutes)} ${day(minutes)}`;
  const clock = (minutes) => `${two(moment(minutes).getUTCHours())}:${two(moment(minutes).getUTCMinutes())}`;
  return {
    count,
    day,
    weekday,
    date,
    clock,
    tenths: decimals(1),
    money: decimals(2),
    change: decimals(2, { signDisplay: "exceptZero" }),
    percent: decimals(2, { style: "percent" }),
    dateTime: (minutes) => `${date(minutes)} ${clock(minutes)}`,
    isoDate: (minutes) => moment(minutes).toISOString().slice(0, 10),
    plural: (number, noun, nouns = `${noun}s`) => `${count(number)} ${number === 1 ? noun : nouns}`,
    /** A length such as 9:30. */
    hours: (minutes) =>
      minutes == null
        ? ""
        : `${minutes < 0 ? "-" : ""}${Math.floor(Math.abs(minutes) / 60)}:${Math.abs(minutes) % 60 < 10 ? "0" : ""}${Math.abs(minutes) % 60}`,
  };
})();
