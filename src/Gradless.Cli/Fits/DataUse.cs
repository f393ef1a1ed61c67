using System.Text.Json;
using System.Text.RegularExpressions;
using Gradless.Cli.Options;
using Gradless.Cli.Tables;
using Gradless.Cli.Text;

namespace Gradless.Cli.Fits;

/// <summary>What a fit takes from one table: how many rows, and which column for each name.</summary>
internal sealed partial class DataUse
{
    private readonly (string Name, Column Column)[] columns;
    private readonly Func<int, string?> whyUnused;

    /// <param name="table">The table. The numbers of the columns in use must have been read.</param>
    /// <param name="names">The names that the formulas use. Those that are no columns are ignored.</param>
    /// <param name="whyUnused">Why a row is left out, by its index, as in "no number under 'y'"; or null if it is fitted.</param>
    public DataUse(Table table, IEnumerable<string> names, Func<int, string?> whyUnused)
    {
        (Table, this.whyUnused) = (table, whyUnused);
        columns = [.. names.Distinct().Where(name => table.Find(name) is not null).Select(name => (name, table.Find(name)!))];
        RowCount = Enumerable.Range(0, table.RowCount).Count(row => whyUnused(row) is null);
    }

    public Table Table { get; }

    /// <summary>How many rows are fitted.</summary>
    public int RowCount { get; }

    /// <summary>The table's own warnings, and one for each name that may not mean the column that it is taken for.</summary>
    public IEnumerable<string> Warnings => Table.Warnings.Concat(columns.Select(each => DoubtOf(each.Name, each.Column)).OfType<string>());

    public IEnumerable<Omission> LeftOut => Table.LeftOut(whyUnused);

    /// <summary>Reads the table, of all in a file, that has the most of the names in some formulas.</summary>
    /// <param name="file">The file.</param>
    /// <param name="sheet">A workbook's sheet, if the user has chosen one.</param>
    /// <param name="formulas">The text of the equation, and then of whatever else names columns.</param>
    /// <param name="variables">Names that are no columns.</param>
    public static Table Read(Given file, string? sheet, IEnumerable<string?> formulas, IEnumerable<string> variables)
    {
        string text = string.Join('\n', formulas);
        string[] names = [.. Name().Matches(text).Select(name => name.Value).Except(variables)];
        string[] leading = [.. Name().Matches(formulas.FirstOrDefault() ?? "").Select(name => name.Value).Except(variables)];
        var table = Table.Read(file.AsPath(), file.Text, new() { Sheet = sheet, Names = names, Leading = leading });
        return names.Contains("e") && Exponential().IsMatch(text) && table.Closest("e") is [{ Name: "e" } column, ..]
            ? throw new InputException($"e could be the constant, or column {column.Index + 1} of {table.ShownAs}. "
                + $"For a power of the constant write exp(...), and for the column {column.PlaceName}.")
            : table;
    }

    /// <summary>Writes the field <c>data</c>: a list with an object for each table.</summary>
    public static void WriteJson(Utf8JsonWriter json, IEnumerable<DataUse> uses, bool withLeftOut = false)
    {
        json.WriteStartArray("data");
        foreach (var use in uses)
        {
            json.WriteStartObject();
            use.WriteFields(json, withLeftOut);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    /// <summary>The rows and the columns, each as a label and its text.</summary>
    public IEnumerable<string[]> Facts()
    {
        string rows = Numbers.Count(Table.RowCount, "row"), sheet = Table.SheetName is { } name ? $", sheet {Wording.Quote(name)}" : "";
        rows = RowCount < Table.RowCount ? $"{RowCount} of the {rows}" : rows;
        yield return ["Data", $"{rows} of {Wording.Printable(Table.ShownAs)}{sheet}"];
        foreach (var (used, column) in columns)
        {
            string header = column.Header.Length > 0 ? $", {Wording.Quote(column.Header.ReplaceLineEndings(" "))}" : "";
            yield return [$"Column for {used}", $"column {column.Index + 1}{header}{(column.Meaning is null ? "" : ", ")}{column.Meaning}"];
        }
    }

    private void WriteFields(Utf8JsonWriter json, bool withLeftOut)
    {
        json.WriteString("file", Table.ShownAs);
        json.WriteString("sheet", Table.SheetName);
        json.WriteNumber("rows", RowCount);
        json.WriteStartObject("columns");
        foreach (var (name, column) in columns)
        {
            json.WriteStartObject(name);
            json.WriteNumber("column", column.Index + 1);
            json.WriteString("header", column.Header);
            json.WriteString("readAs", column.Meaning);
            json.WriteEndObject();
        }

        json.WriteEndObject();
        if (withLeftOut)
        {
            json.WriteStartArray("leftOut");
            foreach (var (line, reason, text) in LeftOut)
            {
                json.WriteStartObject();
                json.WriteNumber("line", line);
                json.WriteString("reason", reason);
                json.WriteString("text", text);
                json.WriteEndObject();
            }

            json.WriteEndArray();
        }
    }

    private string? DoubtOf(string name, Column column)
    {
        string taken = $"{name} is taken as column {column.Index + 1} of {Table.ShownAs}, {Wording.Quote(column.Header)}";
        var match = column.Heading.Match(name);
        Column[] unused = [.. Table.Columns.Where(other => other.Name.Length > 0).Except(columns.Select(each => each.Column))];
        var rival = Array.Find(unused, other => other.Name.StartsWith(name, StringComparison.OrdinalIgnoreCase));
        bool dropsSymbols = column.Heading.HasSymbols && !column.Heading.Spellings.Any(each => Heading.Alike(each, name));
        bool differsInCase = match >= NameMatch.Loose && match != NameMatch.None && name.Length == 1 && column.Name != name;
        return name == "pi" ? $"{taken}, and not as the constant. For that, write π."
            : dropsSymbols ? $"{taken}, whose numbers are used as they stand. If that is meant, write {column.FormulaName}."
            : differsInCase && unused.Length > 0 ? $"{taken}, though the letter case differs. If that is meant, write {column.FormulaName}."
                + (rival is null ? "" : $" For {Wording.Quote(rival.Header)}, write {rival.FormulaName}.")
            : null;
    }

    /// <summary>A name that is neither a function's nor the exponent of a number.</summary>
    [GeneratedRegex(@"(?<![\w.])[\p{L}_](?>[\w.]*)(?!\s*\()")]
    private static partial Regex Name();

    [GeneratedRegex(@"(?<![\w.])e\s*(\^|\*\*)(?!\s*-?[0-9.]+\s*($|[-+*/),;]))", RegexOptions.ExplicitCapture | RegexOptions.Multiline)]
    private static partial Regex Exponential();
}
