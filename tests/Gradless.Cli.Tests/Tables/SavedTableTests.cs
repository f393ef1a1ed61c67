using System.Globalization;
using System.Text;
using Gradless.Cli.Tables;
using Gradless.Cli.Text;

namespace Gradless.Cli.Tests.Tables;

/// <summary>Seeded tables, saved in random ordinary ways: with titles, units, ids, footers and other tables around them.</summary>
public class SavedTableTests
{
    private static readonly (string Separator, char Mark)[] Dialects =
        [(",", '.'), (", ", '.'), (";", ','), (";", '.'), ("\t", '.'), ("\t", ','), ("  ", '.'), ("  ", ','), ("workbook", '.')];

    [Fact]
    public void EachGivesItsCleanNumbersAndAccountsForEveryOtherLine()
    {
        int trials = 1500 * int.Parse(Environment.GetEnvironmentVariable("GRADLESS_FUZZ") ?? "1", CultureInfo.InvariantCulture);
        List<string> faults = [];
        for (int seed = 0; seed < trials; seed++)
        {
            var random = new Random(seed);
            double scale = Math.Pow(10, random.Next(-1, 4));
            double[] t = [.. Enumerable.Range(random.Next(3), random.Next(4, 15)).Select(i => i * (seed % 3 == 0 ? 0.25 : 1))];
            double[] y = [.. t.Select(each => Math.Round(scale * (each - 2 + random.NextDouble()), 4))];
            var lines = Dress(random, t, y);
            var (content, shown) = Save(random, lines);
            try
            {
                var table = Table.Parse(content, "data", new() { Names = ["t", "y"] });
                int untold = lines.Count(line => line.Length > 0) - table.RowCount - table.LeftOut(_ => null).Count();
                if (!t.SequenceEqual(table.Find("t")?.Numbers() ?? []) || !y.SequenceEqual(table.Find("y")?.Numbers() ?? [])
                    || untold is not (1 or 2))
                {
                    faults.Add($"Seed {seed} is misread. {string.Join(' ', table.Warnings)}\n{shown}");
                }
            }
            catch (InputException error)
            {
                faults.Add($"Seed {seed} is refused. {error.Message}\n{shown}");
            }
        }

        Assert.True(faults.Count == 0, $"{faults.Count} of {trials}:\n{string.Join("\n\n", faults.OrderBy(each => each.Length).Take(6))}");
    }

    private static List<object[]> Dress(Random random, double[] t, double[] y)
    {
        T Any<T>(params T[] choices) => choices[random.Next(choices.Length)];

        string? id = Any(null, null, "s", "#", "run-");
        bool hasThird = random.Next(2) == 0, isSwapped = random.Next(4) == 0;
        object[] Line(object name, object first, object second, object third) =>
            new[] { name, isSwapped ? second : first, isSwapped ? first : second, third }[(id is null ? 1 : 0)..(hasThird ? 4 : 3)];
        IEnumerable<object[]> Other() =>
        [
            .. Any<object[][]>([], [["Calibration"]]),
            .. Any(2, 3, 4) is int width ? Enumerable.Range(0, random.Next(3, 25)).Select(row =>
                Enumerable.Range(0, width).Select(k => row == 0 ? $"v{k}" : (object)Math.Round(random.NextDouble(), 2)).ToArray()) : [],
        ];

        int place = random.Next(5);
        List<object[]> lines = [.. Any<object[][]>(
            [], [["Decay of the second sample"]], [["Run 12"], []], [["Operator", "AB"], ["Gain", 2.0], []], [["# logged at 5 Hz"]])];
        lines.AddRange(place == 0 ? [.. Other(), []] : []);
        bool hasUnitsRow = random.Next(3) == 0;
        lines.Add(Line("id", hasUnitsRow ? "t" : Any("t", "t (s)"), hasUnitsRow ? "y" : Any("y", "Y [mV]"), Any<object>("z", 450.0)));
        lines.AddRange(hasUnitsRow ? [Line("-", Any("s", "yr", "weeks", "-"), Any("mV", "psi", "(kg)", "cells"), "K")] : []);
        int footer = random.Next(6);
        lines.AddRange(footer == 0 && id is not null ? [Line("Total", t.Sum(), Math.Round(y.Sum(), 4), 7.0 * t.Length)] : []);
        foreach (int i in Enumerable.Range(0, t.Length))
        {
            lines.Add(Line($"{id}{i + 1}", t[i], y[i], 7.0));
            lines.AddRange(i == 1 && random.Next(6) == 0 ? [["# the probe was moved here"]] : []);
        }

        lines.AddRange(footer switch
        {
            1 when id is not null =>
                [.. Any<object[][]>([], [[]]), Line("Mean", t.Average(), Math.Round(y.Average(), 4), 7.0), Line("SD", 1.5, 2.25, 0.0)],
            2 when id is null => [[], Line("", t.Sum(), Math.Round(y.Sum(), 4), 7.0 * t.Length)],
            3 => [["End of the data file"]],
            _ => [],
        });
        lines.AddRange(place == 1 ? [[], .. Other()] : []);
        return lines;
    }

    private static (byte[] Content, string Shown) Save(Random random, List<object[]> lines)
    {
        var (separator, mark) = Dialects[random.Next(Dialects.Length)];
        bool isQuoted = separator is "," or ";" && random.Next(4) == 0, isPadded = separator is "," or ";" or "\t" && random.Next(3) == 0;
        string TextOf(object cell) => cell is double number ? number.ToString("R", CultureInfo.InvariantCulture).Replace('.', mark)
            : isQuoted && cell is not string { Length: > 15 } ? $"\"{cell}\""
            : $"{cell}";

        int width = lines.Max(line => line.Length);
        string text = string.Join(random.Next(2) == 0 ? "\n" : "\r\n", lines.Select(line =>
            string.Join(separator, line.Select(TextOf).Concat(Enumerable.Repeat("", isPadded ? width - line.Length : 0)))));
        var encoding = random.Next(5) == 0 ? Encoding.Unicode : new UTF8Encoding(random.Next(2) == 0);
        return separator == "workbook"
            ? (Workbooks.OfXml([Workbooks.RowsOf([.. lines])]), text)
            : ([.. encoding.GetPreamble(), .. encoding.GetBytes(text)], text);
    }
}
