using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Gradless.Cli.Formulas;
using Gradless.Cli.Options;
using Gradless.Cli.Tables;
using Gradless.Cli.Text;

namespace Gradless.Cli.Fits;

/// <summary>The table of a fit, less the rows in which a column that is used has no number.</summary>
internal sealed class FitData(Table table) : IColumns
{
    /// <summary>Lists of row indices, under names that no formula can spell.</summary>
    private const string KeptRows = "(the rows with numbers)", AllRows = "(all rows)";

    private const int MostRowsNamed = 5;

    private readonly Dictionary<string, double[]> values = [];
    private Column[] used = [];

    public Table Table => table;

    /// <summary>The indices of the table's rows that are fitted.</summary>
    public int[] Rows { get; private set; } = [.. Enumerable.Range(0, table.RowCount)];

    public IEnumerable<string> Names => table.Columns.Any(column => column.Name.Length > 0)
        ? table.Columns.Select(column => column.Name).Where(name => name.Length > 0)
        : [$"none, since {table.ShownAs} has no row with a name for each"];

    public static FitData? Read(Settings settings) =>
        settings[FitSettings.Data] is { } file ? new(Table.Read(file.AsPath(), file.Text)) : null;

    public bool Has(string name) => name is KeptRows or AllRows || table.Find(name) switch
    {
        null => false,
        var column when name is "e" or "pi" && column.Name != name => throw new InputException(
            $"{name} could be the constant, or the column {Wording.Quote(column.Header)} of {table.ShownAs}. "
            + $"For the column write {column.Name}, and for the constant {(name == "e" ? "exp(1)" : "π")}."),
        _ => true,
    };

    public double[] Values(string name)
    {
        lock (values)
        {
            return CollectionsMarshal.GetValueRefOrAddDefault(values, name, out _) ??= name switch
            {
                KeptRows => [.. Rows.Select(row => (double)row)],
                AllRows => [.. Enumerable.Range(0, table.RowCount).Select(row => (double)row)],
                _ => Values(table.Find(name)!),
            };
        }
    }

    public double[] Values(Column column) =>
        column.Numbers() is var all && Rows.Length == all.Length ? all : Array.ConvertAll(Rows, row => all[row]);

    /// <summary>Settles the rows. Call it before any formula is bound.</summary>
    /// <param name="variables">The variables' names.</param>
    /// <param name="names">The names that the formulas use.</param>
    /// <returns>Warnings of what is left out.</returns>
    public List<string> Use(IReadOnlyList<string> variables, IEnumerable<string> names)
    {
        if (table.Columns.FirstOrDefault(column => variables.Contains(column.Name)) is { } clash)
        {
            throw new InputException($"{clash.Name} is both a variable and column {clash.Index + 1} of {table.ShownAs}. Rename one.");
        }

        used = [.. names.Select(table.Find).OfType<Column>().Distinct()];
        double[][] numbers = [.. used.Select(column => column.Numbers())];
        var rows = Enumerable.Range(0, table.RowCount).ToLookup(row => Array.TrueForAll(numbers, column => !double.IsNaN(column[row])));
        Rows = [.. rows[true]];
        if (Rows.Length == 0)
        {
            var lacking = used.Where(column => column.Numbers().Any(double.IsNaN)).Select(column => Wording.Quote(column.Header));
            throw new InputException($"No row of {table.ShownAs} can be fitted: each lacks a number under {string.Join(" or ", lacking)}.");
        }

        List<string> warnings = [.. table.Warnings];
        if (rows[false].ToArray() is [_, ..] missing)
        {
            string listed = string.Join(", ", missing.Take(MostRowsNamed).Select(table.NumberOf))
                + (missing.Length > MostRowsNamed ? ", ..." : "");
            warnings.Add(missing.Length == 1
                ? $"1 row of {table.ShownAs} has a missing cell, and is left out: row {listed}."
                : $"{missing.Length} rows of {table.ShownAs} have missing cells, and are left out: rows {listed}.");
        }

        return used.Length > 0 ? warnings : [.. warnings, $"The formula uses no column of the data. {table.Describe()}"];
    }

    /// <summary>Stands for the numbers that are fitted, however the file spells them.</summary>
    public string Digest() =>
        Wording.Digest([.. used.SelectMany(column => SHA256.HashData(MemoryMarshal.AsBytes(Values(column).AsSpan())))]);

    /// <summary>
    /// A program knows nothing of missing cells. Where it gives a number for each row, those of the rows left out are dropped.
    /// </summary>
    /// <param name="formula">A formula of columns and outputs.</param>
    /// <param name="lengthOf">Gives the length of an output.</param>
    public Formula WithOutputsOnRows(Formula formula, Func<string, int> lengthOf)
    {
        IEnumerable<Instruction> OnRows(Instruction step) =>
            step.Operation == Operation.Name && !Has(step.Name!) && lengthOf(step.Name!) == table.RowCount
            ? [step with { Name = KeptRows }, step with { Name = AllRows }, step, step with { Operation = Operation.Interpolate }]
            : [step];

        return Rows.Length == table.RowCount ? formula : new(formula.Code.ToArray().SelectMany(OnRows).ToArray(), formula.Text);
    }
}
