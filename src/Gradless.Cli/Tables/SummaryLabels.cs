using System.Text.RegularExpressions;

namespace Gradless.Cli.Tables;

/// <summary>Recognises a total or a statistic by the label of its row.</summary>
internal sealed partial class SummaryLabels
{
    private const int LongestLabel = 40;

    /// <summary>A label on over a third of the rows, and on several, names a kind of data, as "total" does beside "free".</summary>
    private readonly HashSet<string> kinds = [];

    /// <param name="sample">The first rows of the table.</param>
    public SummaryLabels(Row[] sample) => kinds =
    [
        .. sample.Select(Of).OfType<string>().CountBy(label => label)
            .Where(each => each.Value > 2 && 3 * each.Value > sample.Length).Select(each => each.Key),
    ];

    /// <summary>Whether no sample would have this label. N, Max and SD may be an element, a name and a state.</summary>
    public static bool IsSure(string label) => Sure().IsMatch(label);

    /// <summary>The label that makes a row a summary, or may do so; or null. It stands before the numbers, or last.</summary>
    public string? Of(Row row)
    {
        bool isFirst = true;
        for (int i = 0, last = row.Width - 1; i <= last; i++)
        {
            string cell = row[i];
            bool isWord = cell is [not (>= '0' and <= '9' or '-'), ..];
            if (isWord && cell.Length < LongestLabel && !kinds.Contains(cell) && (IsSure(cell) || (isFirst && Possible().IsMatch(cell))))
            {
                return cell;
            }

            isFirst &= cell.Length == 0;
            i = isWord || cell.Length == 0 ? i : Math.Max(i, last - 1);
        }

        return null;
    }

    /// <summary>Labels that no sample would have, in English and in the other languages of the usual spreadsheets.</summary>
    [GeneratedRegex(
        @"^((sub|grand|\w+[- ])?(totals?|sums?|means?|averages?|avg|median)( (of |for )?\w+)?|variance"
        + @"|st(d|andard)?\.?[ _]?(dev(iation)?|err(or)?)|std|summe|gesamt(ergebnis)?|mittelwert|durchschnitt|moyenne|somme|promedio"
        + @"|suma|totale|totaal|gemiddelde|итого|合计|合計|平均|Σ|∑)\.?( ?\(.*\))? ?[:=]?$",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex Sure();

    /// <summary>Labels that a sample may have too.</summary>
    [GeneratedRegex(
        @"^(s\.?d|s\.?e\.?m?|%? ?(rsd|cv) ?%?|var|n|count|min(imum)?|max(imum)?|range|all|overall|ave|mittel|m[eé]dia|stabw"
        + @"|standardabweichung|[eé]cart[- ]type)\.?( ?\(.*\))? ?[:=]?$",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex Possible();
}
