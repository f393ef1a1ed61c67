using System.Collections.Frozen;
using System.Text.RegularExpressions;
using Gradless.Cli.Text;

namespace Gradless.Cli.Tables;

/// <summary>The decimal marks with which a cell is a number. <c>1,234</c> has both, and so does <c>12</c>.</summary>
[Flags]
internal enum DecimalMarks
{
    None = 0,
    Point = 1,
    Comma = 2,
    Either = Point | Comma,
}

/// <summary>Reads the text of one cell.</summary>
internal static partial class Cell
{
    private static readonly FrozenSet<string> Missing = FrozenSet.Create(
        StringComparer.OrdinalIgnoreCase,
        ["", "NA", "N/A", "#N/A", "#NV", "<NA>", "NaN", "-NaN", "null", "None", "-", "--", "\u2013", "\u2014", "?"]);

    public static bool IsMissing(string cell) => cell.Length <= 4 && Missing.Contains(cell);

    public static bool IsNumber(string cell) =>
        !IsMissing(cell) && (TryRead(cell, DecimalMarks.Point, out _) || TryRead(cell, DecimalMarks.Comma, out _));

    /// <summary>Whether it is text: no number, date or time, and not missing.</summary>
    public static bool IsWord(string cell) => !IsMissing(cell) && !IsNumber(cell) && !Times.IsTime(cell);

    public static DecimalMarks MarksOf(string cell) => IsMissing(cell)
        ? DecimalMarks.None
        : (TryRead(cell, DecimalMarks.Point, out _) ? DecimalMarks.Point : 0)
            | (TryRead(cell, DecimalMarks.Comma, out _) ? DecimalMarks.Comma : 0);

    /// <summary>
    /// Reads a number with the given decimal mark. Its thousands may be grouped by the other mark, a space or an apostrophe.
    /// A percentage is read as a fraction.
    /// </summary>
    public static bool TryRead(string cell, DecimalMarks mark, out double value)
    {
        var (own, other) = mark == DecimalMarks.Comma ? (',', '.') : ('.', ',');
        value = double.NaN;
        if (cell is [.., not '%', '%'])
        {
            // Moving the decimal mark gives the same bits as 0.07 written out, which dividing 7 by 100 does not always.
            return TryRead(cell[..^1].TrimEnd(), mark, out value)
                && (Numbers.Exact(value) is var text && text.Contains('e')
                    ? double.IsFinite(value /= 100)
                    : Numbers.TryRead(text + "e-2", out value));
        }

        if (cell.AsSpan().ContainsAny([other, ' ', '\u00A0', '\u202F', '\'', '\u2019']))
        {
            if (!(own == '.' ? GroupedWithPoint() : GroupedWithComma()).IsMatch(cell))
            {
                return false;
            }

            cell = string.Concat(cell.Where(c => char.IsAsciiDigit(c) || c == own || c is '-' or '\u2212'));
        }

        return Numbers.TryRead(cell.Replace(own, '.'), out value);
    }

    [GeneratedRegex(@"^[-+\u2212]?[1-9][0-9]{0,2}([, \u00A0\u202F'\u2019][0-9]{3})+(\.[0-9]*)?$", RegexOptions.ExplicitCapture)]
    private static partial Regex GroupedWithPoint();

    [GeneratedRegex(@"^[-+\u2212]?[1-9][0-9]{0,2}([. \u00A0\u202F'\u2019][0-9]{3})+(,[0-9]*)?$", RegexOptions.ExplicitCapture)]
    private static partial Regex GroupedWithComma();
}
