using Gradless.Cli.Outputs;
using Gradless.Cli.Tables;
using Gradless.Cli.Text;

namespace Gradless.Cli.Exploring;

/// <summary>A table of known results. Columns that no formula names may hold anything.</summary>
internal sealed class KnownTable : KnownResults
{
    /// <summary>The column in which gradless report --csv gives the cause of a failure.</summary>
    private const string FailureColumn = "failure";

    private readonly Dictionary<Column, bool> percentages = [];
    private readonly List<int> rows = [];
    private readonly List<double[]> points = [];

    public KnownTable(Table table, Variable[] variables, Action<string> warn)
    {
        Table = table;
        VariableColumns = Array.ConvertAll(variables, variable => table.Find(variable.Name) ?? (variable.Lower == variable.Upper
            ? null
            : throw new InputException($"The known results need a column for the variable {variable.Name}. {table.Describe()}")));
        var unusable = new List<int>();
        for (int row = 0; row < table.RowCount; row++)
        {
            double[] point =
                [.. variables.Zip(VariableColumns, (variable, column) => column is null ? variable.Start : ValueOf(variable, column, row))];
            if (point.All(double.IsFinite))
            {
                rows.Add(row);
                points.Add(point);
            }
            else
            {
                unusable.Add(table.NumberOf(row));
            }
        }

        table.Warnings.ToList().ForEach(warn);
        if (unusable.Count > 0)
        {
            warn($"In {table.ShownAs}, {Omission.Rows([.. unusable])} {(unusable.Count == 1 ? "is" : "are")} left out: "
                + "a variable has no value there, or a name that is not among its values.");
        }
    }

    public Table Table { get; }

    /// <summary>Each variable's column. One that its bounds fix may have none.</summary>
    public Column?[] VariableColumns { get; }

    public override IReadOnlyList<double[]> Points => points;

    public override NamedOutput? Find(string name) => ColumnsOf(name) is (var columns, bool isList) && columns.Length > 0
        ? new(name, columns.Length, isList)
        : null;

    public override string Describe() => Table.Describe();

    protected override Func<int, double[]?> Reader(NamedOutput output, bool isNeeded)
    {
        var columns = ColumnsOf(output.Name).Columns;
        return row => columns.Any(column => IsFailure(column.Texts()[rows[row]])) ? null
            : Array.ConvertAll(
                columns, column => isNeeded || Cell.IsNumber(column.Texts()[rows[row]]) ? NumberAt(column, rows[row]) : double.NaN);
    }

    /// <summary>The word may stand in any column, such as one of remarks.</summary>
    protected override bool HasFailed(int row) =>
        Table.Columns.Any(
            column => IsFailure(column.Texts()[rows[row]]) || (column.Header == FailureColumn && !column.IsMissing(rows[row])));

    private static bool IsFailure(string cell) => cell.Equals(Failed, StringComparison.OrdinalIgnoreCase);

    private double ValueOf(Variable variable, Column column, int row) => variable.Allowed?.Choices?.Names is { } names
        ? names.Index().Where(each => each.Item.Equals(column.Texts()[row].TrimStart('\''), StringComparison.OrdinalIgnoreCase))
            .OrderBy(each => each.Item != column.Texts()[row]).Select(each => (double)each.Index).FirstOrDefault(double.NaN)
        : NumberAt(column, row);

    /// <summary>3% is 0.03, so a plain 4 among percentages is either 4 or 0.04.</summary>
    private double NumberAt(Column column, int row)
    {
        double number = column.NumberAt(row);
        return number is 0 or double.NaN || column.Texts()[row].EndsWith('%') || !HasPercentages(column)
            ? number
            : throw new InputException(
                $"{Table.Place(row, column)} has no % sign, but other rows have one. Write all of the column in one way.");
    }

    private bool HasPercentages(Column column) =>
        percentages.TryGetValue(column, out bool has) ? has : percentages[column] = column.Texts().Any(cell => cell.EndsWith('%'));

    /// <summary>A function's one value is in the column called value, or else in the only one that is not a variable's.</summary>
    private (Column[] Columns, bool IsList) ColumnsOf(string name)
    {
        if (name == OutputRule.Unnamed)
        {
            return (Table.Find(ValueColumn) is { } value && !VariableColumns.Contains(value) ? [value]
                : Table.Columns.Except(VariableColumns).OfType<Column>().ToArray() is [var only] ? [only] : [], false);
        }

        var byHeader = Table.Columns.ToLookup(column => column.Header);
        Column[] elements =
            [.. Enumerable.Range(1, Table.Columns.Count).Select(k => byHeader[$"{name}[{k}]"].FirstOrDefault())
                .TakeWhile(column => column is not null)!];
        return elements.Length > 0 ? (elements, true)
            : (Table.Find(name) is { } found && !VariableColumns.Contains(found) ? [found] : [], false);
    }
}
