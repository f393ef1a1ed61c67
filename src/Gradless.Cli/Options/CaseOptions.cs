using Gradless.Cli.Programs;
using Gradless.Cli.Tables;
using Gradless.Cli.Text;
using Tomlyn.Syntax;

namespace Gradless.Cli.Options;

/// <summary>Reads the cases: from a study's [cases], or from the table of --cases, which takes their place.</summary>
internal sealed class CaseOptions
{
    private readonly OrderedDictionary<string, (OrderedDictionary<string, string> Cells, TomlEntry First)> listed = [];

    /// <summary>Takes an entry of a study whose path begins with cases and a name.</summary>
    public void Read(TomlEntry entry, string home)
    {
        listed.TryAdd(entry.Path[1], ([], entry));
        switch (entry.Path[2..], entry.Value)
        {
            case ([], null):
                break;
            case ([var column], StringValueSyntax or IntegerValueSyntax or FloatValueSyntax):
                listed[entry.Path[1]].Cells[column] = entry.As(SettingKind.Formula, home).Text;
                break;
            default:
                throw entry.Error("a case is a name with numbers or texts, as in storm = { load = 5, wind = \"north\" }. "
                    + "For a table of cases, write cases = \"FILE\" at the top, before any table.");
        }
    }

    /// <summary>The cases, or null if there are none.</summary>
    public CaseTable? Table(Settings settings) =>
        settings[Catalogue.Cases] is { } file ? ReadFile(file) : listed.Count > 0 ? Listed() : null;

    private static CaseTable ReadFile(Given file)
    {
        var table = Tables.Table.ReadRecords(file.AsPath(), file.Text);
        Column[] columns = [.. table.Columns.Where(column => column.Name.Length > 0)];
        if (columns.Length == 0 || Array.TrueForAll(columns, column => Cell.IsNumber(column.Header)))
        {
            throw new InputException($"{file.Text} needs a first row with a name for each column, which the placeholders then use.");
        }

        if (columns.GroupBy(column => column.Name).FirstOrDefault(same => same.Count() > 1) is { } twice)
        {
            throw new InputException($"In {file.Text}, two columns are called {Wording.Quote(twice.Key)}. Give them names that differ.");
        }

        var names = NamesIn(table);
        var rows = Enumerable.Range(0, table.RowCount).Select(row =>
            new CaseRow(names?.Texts()[row] ?? $"{row + 1}", columns.ToDictionary(column => column.Name, column => TextOf(column, row))));
        var doubts =
            from column in columns
            where column != names && IsText(column) && column.Texts().Any(Cell.IsNumber)
            let row = Array.FindIndex(column.Texts(), text => !Cell.IsNumber(text) && !Cell.IsMissing(text))
            select $"{table.Place(row, column)}: {Wording.Quote(column.Texts()[row])} is no number, though others in its column are. "
                + "A program gets it as it is written.";
        var rewritten =
            from column in columns
            let row = Enumerable.Range(0, table.RowCount).FirstOrDefault(row => IsRewritten(table, column, row), -1)
            where row >= 0
            select $"{table.Place(row, column)}: {Wording.Quote(column.Texts()[row])} is read, and given to a program, as "
                + $"{TextOf(column, row)}.";
        return new(rows, file.Text) { IsDeclared = true, Warnings = [.. table.Warnings, .. doubts, .. rewritten] };
    }

    /// <summary>Whether a cell changes by more than a decimal comma, in a file where a comma can mean nothing else.</summary>
    private static bool IsRewritten(Table table, Column column, int row) => TextOf(column, row) is [_, ..] text
        && column.Texts()[row] is var cell && text != cell
        && !(table.Form?.Separator != ',' && Numbers.TryRead(cell.Replace(',', '.'), out double value) && value == column.NumberAt(row));

    private static bool IsText(Column column) => !column.IsNumeric && !column.Texts().All(Cell.IsMissing);

    /// <summary>The first column of text; or, if there is none or it repeats itself, one whose heading says that it names them.</summary>
    private static Column? NamesIn(Table table)
    {
        // A later column that mixes numbers with text, as 470 and 1k, holds values for the program.
        var first = table.Columns.FirstOrDefault(column => IsText(column) && (column.Index == 0 || !column.Texts().Any(Cell.IsNumber)));
        return first?.Texts().Distinct().Count() == table.RowCount
            ? first
            : table.Columns.FirstOrDefault(column => column.Name.ToUpperInvariant() is "CASE" or "NAME" or "ID") ?? first;
    }

    /// <summary>A number stays as it is written, unless that has a decimal comma or the like, which few programs read.</summary>
    private static string TextOf(Column column, int row)
    {
        string text = column.Texts()[row];
        return !column.IsNumeric ? text
            : column.NumberAt(row) is var value && double.IsNaN(value) ? ""
            : Numbers.TryRead(text, out double plain) && plain == value && text.All(char.IsAscii) ? text
            : Numbers.Exact(value);
    }

    private CaseTable Listed()
    {
        string[] columns = [.. listed.Values.SelectMany(each => each.Cells.Keys).Distinct()];
        var rows = listed.Select(each => columns.Except(each.Value.Cells.Keys).FirstOrDefault() is { } missing
            ? throw each.Value.First.Error($"case {each.Key} has no {missing}, which another case has.")
            : new CaseRow(each.Key, each.Value.Cells));
        return new(rows, "[cases]") { IsDeclared = true };
    }
}
