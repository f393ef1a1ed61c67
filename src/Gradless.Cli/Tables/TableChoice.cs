using Gradless.Cli.Text;

namespace Gradless.Cli.Tables;

/// <summary>One of the tables of a file: the sections of a sheet that have the same header.</summary>
internal sealed record TableChoice(Sheet Sheet, Section[] Sections)
{
    public Layout Layout => Sections[0].Layout;

    private int RowCount => Sections.Sum(section => section.RowCount);

    /// <summary>Notes such as "Gain, 2" have numbers too, but a table has a header or is all numbers, and has several rows.</summary>
    private bool IsSubstantial => RowCount > 1 && (Layout.Header is not null || Layout.Numeric.Length == Layout.Width);

    /// <summary>
    /// The table that has the most of the names. Of equals, it is the first with several rows; or without any name, a sheet's longest.
    /// </summary>
    /// <returns>Null if there is no table.</returns>
    public static TableChoice? Best(IEnumerable<Sheet> sheets, TableQuery query, string shownAs, List<string> warnings)
    {
        var (best, others) = sheets.SelectMany((sheet, index) => All(sheet, query).Select(table => (Table: table, Sheet: index)))
            .Select(each => (each.Table, each.Sheet, Score: query.Score(each.Table.Layout.Headers)))
            .OrderByDescending(each => each.Score).ThenByDescending(each => each.Table.IsSubstantial).ThenBy(each => each.Sheet)
            .ThenByDescending(each => each.Score == 0 ? each.Table.RowCount : 0).ToArray() is [var first, .. var rest]
            ? (first, Array.FindAll(rest, each => each.Table.IsSubstantial || (each.Score > 0 && each.Score == first.Score)))
            : (default, []);
        if (best.Table is not { } chosen)
        {
            return null;
        }

        // Another sheet with other columns was plainly not meant. Within a sheet, the cut between two tables is itself a guess.
        if (others.Where(each => each.Sheet != best.Sheet && each.Score == best.Score).Select(each => each.Table.Sheet.Name!).Distinct()
            .ToArray() is [_, ..] names)
        {
            warnings.Add($"{shownAs} has {names.Length + 1} sheets that could be meant. Only {Wording.Quote(chosen.Sheet.Name!)} is read, "
                + $"and not {Wording.List(names.Select(Wording.Quote))}.{(query.IsPrinted ? "" : " Choose one with --sheet.")}");
        }

        if (others.Where(each => each.Sheet == best.Sheet).Select(each => each.Table.Layout.Start).Order().ToArray() is [_, ..] starts)
        {
            warnings.Add($"{shownAs} has {starts.Length + 1} tables. The one from row {chosen.Layout.Start} is read, "
                + $"and not {(starts.Length == 1 ? "the one" : "those")} from {Omission.Rows(starts)}.");
        }

        if (chosen.Sections.Length > 1)
        {
            int[] repeats = [.. chosen.Sections.Skip(1).Select(each => each.Layout.Start)];
            warnings.Add($"{shownAs} repeats its header in {Omission.Rows(repeats)}. All the parts are read as one table.");
        }

        return chosen;
    }

    private static IEnumerable<TableChoice> All(Sheet sheet, TableQuery query)
    {
        if (query.IsRecords)
        {
            return Layout.OfRecords(sheet, query) is { } layout
                ? [new(sheet, [new(layout, int.MaxValue, sheet.Rows.Count(row => row.Number >= layout.FirstRow))])]
                : [];
        }

        // A repeated header need not repeat the units, but other units make another table.
        Dictionary<string, string> headersOfNames = [];
        string KeyOf(Layout layout)
        {
            string names = layout.Header is { } header ? string.Join('\n', header.Cells[..header.Width]) : $"{layout.FirstRow}";
            string headers = names + string.Concat(layout.Units?.Cells ?? []);
            headersOfNames.TryAdd(names, headers);
            return layout.Units is null ? headersOfNames[names] : headers;
        }

        return Section.Of(sheet, query).GroupBy(section => KeyOf(section.Layout)).Select(same => new TableChoice(sheet, [.. same]));
    }
}
