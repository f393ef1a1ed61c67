using System.Globalization;
using System.Text.RegularExpressions;
using Gradless.Cli.Text;

namespace Gradless.Cli.Tables;

/// <summary>Reads a column of dates or of clock times.</summary>
/// <param name="cells">The column's cells.</param>
/// <param name="refuse">Makes the error for a row, from what is wrong with its cell.</param>
internal sealed partial class Times(string[] cells, Func<int, string, InputException> refuse)
{
    private const int SecondsInDay = 86_400;

    private const string Clock = @"(?<h>[0-9]{1,6}):(?<min>[0-5][0-9])(:(?<s>[0-5][0-9]|60))?([.,](?<f>[0-9]+))?(\s?(?<half>[ap])m)?";

    public static bool IsTime(string cell) => IsDate(cell) || (cell.Contains(':') && ClockTime().IsMatch(cell));

    public static bool IsDate(string cell) => cell.Length is >= 6 and <= 50 && DateAndTime().IsMatch(cell);

    public static string Describe(DateTime instant) => instant.ToString(
        instant.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture);

    /// <summary>The dates, in UTC where they have a time zone; null for each missing cell.</summary>
    public DateTime?[] ReadDates()
    {
        bool? isDayFirst = null;
        DateTime Read(Match date, int row)
        {
            int Part(string name) => (int)ValueOf(date, name);

            var (year, month, day) = (Part("y"), Part("m"), date.Groups["d"].Success ? Part("d") : 1);
            if (date.Groups["first"].Success)
            {
                isDayFirst ??= IsDayFirst(date, row);
                (day, month) = isDayFirst.Value ? (Part("first"), Part("second")) : (Part("second"), Part("first"));
            }
            else if (date.Groups["name"] is { Success: true } name)
            {
                month = ("janfebmaraprmayjunjulaugsepoctnovdec".IndexOf(name.Value, StringComparison.OrdinalIgnoreCase) / 3) + 1;
            }

            year = date.Groups["y"].Length == 2 ? CultureInfo.InvariantCulture.Calendar.ToFourDigitYear(year) : year;
            double zone = (date.Groups["sign"].Value == "-" ? -60 : 60) * ((60 * Part("zh")) + Part("zm"));
            return year is > 1 and < 9999 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month)
                && Part("h") <= 24
                ? new DateTime(year, month, day).AddTicks((long)Math.Round((SecondsOf(date) - zone) * TimeSpan.TicksPerSecond))
                : throw refuse(row, "is not a date that exists.");
        }

        return [.. Matches(DateAndTime(), "a date").Select((date, row) => date is null ? (DateTime?)null : Read(date, row))];
    }

    /// <summary>The seconds since 00:00, with NaN for each missing cell.</summary>
    /// <param name="header">The column's header, which may say that 1:30 is minutes and seconds.</param>
    /// <param name="doubt">Is told of each guess.</param>
    public double[] ReadClock(string header, Action<string> doubt)
    {
        Match?[] times = [.. Matches(ClockTime(), "a clock time")];
        bool hasNoHours = MinutesAndSeconds().IsMatch(header)
            || times.Any(time => time is not null && !time.Groups["s"].Success && time.Groups["f"].Success);
        if (!hasNoHours && !header.Contains("h:m", StringComparison.OrdinalIgnoreCase)
            && Array.Find(times, time => time is not null && !time.Groups["s"].Success && !time.Groups["half"].Success) is { } brief)
        {
            doubt($"{Wording.Quote(brief.Value)} is read as hours and minutes. For minutes and seconds, add (mm:ss) to the header.");
        }

        double[] seconds = [.. times.Select(time => time is null ? double.NaN
            : (time.Groups["minus"].Success ? -1 : 1) * (hasNoHours && !time.Groups["s"].Success
                ? (60 * ValueOf(time, "h")) + ValueOf(time, "min") + FractionOf(time)
                : SecondsOf(time)))];

        // A clock that only ever goes back by over half a day has passed midnight.
        int[] rows = [.. Enumerable.Range(0, seconds.Length).Where(row => times[row] is not null)];
        var falls = rows.Zip(rows.Skip(1)).Where(pair => seconds[pair.Second] < seconds[pair.First]).ToArray();
        if (falls.Length > 0 && falls.Length < rows.Length - 1
            && falls.All(pair => seconds[pair.First] - seconds[pair.Second] is > SecondsInDay / 2 and < SecondsInDay))
        {
            doubt($"{Wording.Quote(cells[falls[0].Second])} follows {Wording.Quote(cells[falls[0].First])}, and is read as the next day.");
            for (int row = 0, days = 0; row < seconds.Length; row++)
            {
                days += days < falls.Length && falls[days].Second == row ? 1 : 0;
                seconds[row] += (double)days * SecondsInDay;
            }
        }
        else if (falls.Length > 0)
        {
            doubt($"{Wording.Quote(cells[falls[0].Second])} follows {Wording.Quote(cells[falls[0].First])}, and is read as the same day.");
        }

        return seconds;
    }

    private static double ValueOf(Match match, string group) =>
        match.Groups[group].Success ? double.Parse(match.Groups[group].ValueSpan, CultureInfo.InvariantCulture) : 0;

    private static double FractionOf(Match time) => double.Parse($"0.{time.Groups["f"].Value}0", CultureInfo.InvariantCulture);

    private static double SecondsOf(Match time)
    {
        double hours = ValueOf(time, "h");
        hours = time.Groups["half"].Value is [var half] ? (hours % 12) + (half is 'p' or 'P' ? 12 : 0) : hours;
        return (3600 * hours) + (60 * ValueOf(time, "min")) + ValueOf(time, "s") + FractionOf(time);
    }

    /// <summary>A part above 12 is the day. Without one, only the form 1.2.2024 has a settled order.</summary>
    private bool IsDayFirst(Match date, int row) =>
        Matches(DateAndTime(), "a date").FirstOrDefault(
            each => each is not null && Math.Max(ValueOf(each, "first"), ValueOf(each, "second")) > 12) is { } telling
            ? ValueOf(telling, "first") > 12
            : date.Groups["gap"].Value == "."
                ? true
                : throw refuse(row, "could have the day or the month first. Save the dates with the year first, as in 2024-01-31.");

    private IEnumerable<Match?> Matches(Regex form, string kind) => cells.Select((cell, row) => Cell.IsMissing(cell) ? null
        : form.Match(cell) is { Success: true } match ? match
        : throw refuse(row, $"is not {kind}, as the first cell of its column is."));

    [GeneratedRegex($"^(?<minus>-)?{Clock}$", RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex ClockTime();

    [GeneratedRegex(
        @"^((?<y>[0-9]{4})(?<gap>[-/.])(?<m>[0-9]{1,2})\k<gap>(?<d>[0-9]{1,2})|(?<y>[0-9]{4})-(?<m>0[1-9]|1[0-2])"
        + @"|(?<first>[0-9]{1,2})(?<gap>[-/.])(?<second>[0-9]{1,2})\k<gap>((?<y>[0-9]{4})|(?<!-)(?<y>[0-9]{2}))"
        + @"|((?<d>[0-9]{1,2})\.?[- ]?)?(?<name>jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?[- ]?"
        + @"(?(d)(?<y>[0-9]{4}|[0-9]{2})|((?<d>[0-9]{1,2}),? )?(?<y>[0-9]{4})))"
        + "((T|,? +)" + Clock + @" ?(Z|UTC|GMT|(?<sign>[-+])(?<zh>[0-9]{2})(:?(?<zm>[0-9]{2}))?)?)?$",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex DateAndTime();

    [GeneratedRegex(@"(?<![:a-z])m(m|in)?:s", RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex MinutesAndSeconds();
}
