using System.Collections.Concurrent;
using Gradless.Cli.Formulas;
using Gradless.Cli.Tables;
using Gradless.Cli.Text;

namespace Gradless.Cli.Fits;

/// <summary>The tables of --data as one, whose rows are counted from 0 through all of them.</summary>
internal sealed class DataFiles : IColumns
{
    private readonly ConcurrentDictionary<string, Field?> byName = [];
    private readonly ConcurrentDictionary<Column, Field> byFirstColumn = [];

    /// <summary>Each table's first row, and then the number of rows.</summary>
    private readonly int[] starts;

    public DataFiles(Table[] tables)
    {
        Tables = tables;
        starts = new int[tables.Length + 1];
        for (int file = 0; file < tables.Length; file++)
        {
            tables[file].Peers = tables;
            starts[file + 1] = starts[file] + tables[file].RowCount;
        }

        Rows = [.. Enumerable.Range(0, starts[^1])];
    }

    public Table[] Tables { get; }

    public int[] Rows { get; }

    public string ShownAs => Tables is [var only] ? only.ShownAs : "the data";

    public IEnumerable<string> Names => Tables[0].Columns.Select(column => column.FormulaName);

    /// <summary>The first file's columns.</summary>
    public IEnumerable<Field> Fields => Tables[0].Columns.Select(column => byFirstColumn.GetOrAdd(column, first =>
        new(this, [first, .. Tables.Skip(1).Select(table => table.Columns.FirstOrDefault(other => other.Name == first.Name))])));

    /// <summary>The column that answers to a name, or that the name tests for some text; or null.</summary>
    public Field? Find(string name) => byName.GetOrAdd(CompoundName.AsTest(name)?.Subject ?? name, subject =>
        Array.ConvertAll(Tables, table => table.Find(subject)) is var columns && columns.OfType<Column>().FirstOrDefault() is { } first
            ? byFirstColumn.GetOrAdd(first, _ => new(this, columns))
            : null);

    public bool Has(string name) => Find(name) switch
    {
        null => false,
        var column when name is "e" or "pi" && column.Name != name => throw new InputException(
            $"{name} could be the constant, or the column {Wording.Quote(column.Header)} of {ShownAs}. "
            + $"For the column write {column.First.FormulaName}, and for the constant {(name == "e" ? "exp(1)" : "π")}."),
        _ => true,
    };

    public double[] Values(string name) => Values(name, Rows);

    public double[] Values(string name, int[] rows)
    {
        var field = Find(name)!;
        return CompoundName.AsTest(name) is var (_, text)
            ? Array.ConvertAll(rows, row => field.TextAt(row) == text ? 1.0 : 0)
            : Array.ConvertAll(rows, field.NumberAt);
    }

    public double? DayOf(string text) => Tables[0].DayOf(text);

    public int FirstRowOf(int file) => starts[file];

    /// <summary>A row's file, and its index there.</summary>
    public (int File, int Index) Locate(int row)
    {
        int found = Array.BinarySearch(starts, row), file = found < 0 ? ~found - 1 : found;
        return (file, row - starts[file]);
    }

    /// <summary>The number by which an editor knows a row.</summary>
    public int NumberOf(int row)
    {
        var (file, index) = Locate(row);
        return Tables[file].NumberOf(index);
    }

    /// <summary>Where a row or a cell is, to begin a message.</summary>
    public string Place(int row, Field? field = null)
    {
        var (file, index) = Locate(row);
        return Tables[file].Place(index, field?.In(file));
    }

    /// <summary>Doubts about names: a test for text that no cell has, and files that give a column different units.</summary>
    public IEnumerable<string> Doubts(IEnumerable<string> names)
    {
        foreach (var (name, field) in names.Distinct().Select(name => (name, Find(name)!)))
        {
            if (CompoundName.AsTest(name) is var (_, text) && !Values(name).Contains(1))
            {
                string[] texts = [.. Rows.Select(field.TextAt).Distinct()];
                yield return $"No cell under {Wording.Quote(field.Header)} is {Wording.Quote(text)}. "
                    + $"They are {Wording.List(texts.Select(Wording.Quote), 100)}.";
            }

            if (Tables.Select((_, file) => field.In(file).Meaning ?? "as plain numbers").Distinct().ToArray() is [var some, var others, ..])
            {
                yield return $"One file gives {field.Name} {some}, and another {others}. Write all of the column in one way.";
            }

            string[] units = [.. Tables.Select((_, file) => field.In(file))
                .Select(column => column.Header.Replace(column.Name.Length > 0 ? column.Name : " ", ""))];
            if (units.Select(unit => string.Concat(unit.Where(char.IsLetterOrDigit))).Where(unit => unit.Length > 0).Distinct().ToArray()
                is [var one, var other, ..])
            {
                yield return $"The files give {field.Name} in {Wording.Quote(one)} and in {Wording.Quote(other)}. Units are not converted.";
            }
        }
    }
}
