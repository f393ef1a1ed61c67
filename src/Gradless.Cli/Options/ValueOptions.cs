using System.Globalization;
using System.Text.RegularExpressions;
using Gradless.Cli.Tables;
using Gradless.Cli.Text;

namespace Gradless.Cli.Options;

/// <summary>Reads the values that a variable may take: a series, a list, a range in steps, names, or a table.</summary>
internal static partial class ValueOptions
{
    public static readonly Setting Values = new(
        "values",
        SettingKind.PerVariable,
        "NAME=VALUES...",
        "A variable takes only these: E96, 2,2.5,3, LOW:HIGH:STEP, steel,aluminium, or the rows of a table.");

    public static readonly Setting Integer = new("integer", SettingKind.PerVariable, "NAME...", "These variables take only whole numbers.");

    private const string Forms = "a series such as E24, a list with commas, LOW:HIGH:STEP, or a table's file";

    /// <summary>The variable with the values that some text describes.</summary>
    public static Variable Read(Variable variable, Given given)
    {
        string text = given.Text.Trim();
        string[] items = text.Split(',', StringSplitOptions.TrimEntries);
        if (TableName().IsMatch(text) && (items.Length == 1 || File.Exists(given.AsPath())))
        {
            return ReadTable(variable, given);
        }

        return variable.With(items switch
        {
            [_] when SeriesName().Match(text) is { Success: true } series => Series(given, series.Groups[1].Value),
            [_] when text.Split(':') is [var low, var high, var step] => Range(given, low, high, step),
            [_] when Numbers.TryRead(text, out _) => List(given, items),
            [_] => throw given.Error($"is {Wording.Quote(text)}, but it must be {Forms}."),
            _ when items.All(item => Numbers.TryRead(item, out _) || Numbers.WithoutPrefix(item) is not null) => List(given, items),
            _ => Names(given, items),
        });
    }

    public static AllowedValues List(Given given, IEnumerable<string> items) =>
        AllowedValues.Of([.. items.Select(item => given.ReadNumber(item, mayBeInfinite: false))]);

    public static AllowedValues Names(Given given, IReadOnlyList<string> names) =>
        names.Count == 0 || names.Contains("") ? throw given.Error("has an empty place in its list.")
        : FirstRepeat(names) is { } twice ? throw given.Error($"has {Wording.Quote(twice)} twice.")
        : ChoiceValues.Named(names);

    public static AllowedValues Steps(Given given, double step, double origin) => step > 0 && origin + step > origin
        ? AllowedValues.Steps(step, origin)
        : throw given.Error($"has the step {Numbers.Exact(step)}, but a step must be above 0, and large enough to change the value.");

    /// <summary>
    /// A catalogue. Its rows are named by the column "name", or else by the first column of text, or else by their numbers.
    /// </summary>
    public static Variable ReadTable(Variable variable, Given given)
    {
        var table = Table.ReadRecords(given.AsPath(), given.Text);
        if (table.RowCount == 0)
        {
            throw new InputException($"{table.ShownAs} has no rows below its header, so there is nothing for {variable.Name} to choose.");
        }

        var naming = table.Find("name") ?? table.Columns.FirstOrDefault(column => !column.IsNumeric && !MostlyNumbers(column));
        string[] names = naming?.Texts() ?? [.. Enumerable.Range(0, table.RowCount).Select(row => $"row {table.NumberOf(row)}")];
        if (Array.IndexOf(names, "") is >= 0 and int unnamed)
        {
            throw new InputException($"{table.Place(unnamed, naming)}: the row has no name.");
        }

        if (FirstRepeat(names) is { } twice)
        {
            throw new InputException(
                $"{table.Place(Array.LastIndexOf(names, twice), naming)}: an earlier row is called {Wording.Quote(twice)} too. "
                + "Each row needs a name of its own, in the first column of text or in one that is headed \"name\".");
        }

        Column[] numeric = [.. table.Columns.Where(column => column != naming && column.IsNumeric)];
        double[][] numbers = Array.ConvertAll(numeric, column => column.Numbers());
        if (Array.FindIndex(numbers, cells => cells.Any(double.IsInfinity)) is >= 0 and int infinite)
        {
            int row = Array.FindIndex(numbers[infinite], double.IsInfinity);
            throw new InputException($"{table.Place(row, numeric[infinite])}: a catalogue's numbers must be finite.");
        }

        var rows = new ChoiceValues([.. names.Select((_, row) => Array.ConvertAll(numbers, column => column[row]))])
        {
            Names = names,
            ColumnNames = Array.ConvertAll(numeric, column => column.FormulaName),
            TextColumns = [.. table.Columns.Except(numeric).Select(column => (column.FormulaName, column.Texts()))],
        };
        var totals = names.Where(name => TotalName().IsMatch(name))
            .Select(name => $"{table.ShownAs} has a row called {Wording.Quote(name)}, which counts as one of the choices.");
        return variable.With(rows) with { Notes = [.. table.Warnings, .. totals] };
    }

    /// <summary>A column of numbers with a stray word in it is no column of names.</summary>
    private static bool MostlyNumbers(Column column) =>
        2 * column.Texts().Count(cell => Cell.IsNumber(cell) || Cell.IsMissing(cell)) > column.Texts().Length;

    private static string? FirstRepeat(IEnumerable<string> names) => names.CountBy(name => name).FirstOrDefault(each => each.Value > 1).Key;

    private static AllowedValues Series(Given given, string digits) =>
        int.Parse(digits, CultureInfo.InvariantCulture) is var count && SeriesValues.Exists(count)
            ? AllowedValues.Series(count)
            : throw given.Error($"is {given.Text}, but the series are E6, E12, E24, E48, E96 and E192.");

    private static AllowedValues Range(Given given, string lowText, string highText, string stepText)
    {
        (double low, double high) = (given.ReadNumber(lowText, mayBeInfinite: false), given.ReadNumber(highText, mayBeInfinite: false));
        double step = given.ReadNumber(stepText, mayBeInfinite: false);
        return low > high || (step > high - low && low < high)
            ? throw given.Error($"is {given.Text}, which has {(low > high ? "no value" : "one value")}. The order is LOW:HIGH:STEP.")
            : Steps(given, step, low).Within(low, high)!.AsValues();
    }

    [GeneratedRegex(@"^((grand )?totals?|sum|mean|average):?\z", RegexOptions.IgnoreCase)]
    private static partial Regex TotalName();

    [GeneratedRegex(@"^[eE]([0-9]{1,4})\z")]
    private static partial Regex SeriesName();

    [GeneratedRegex(@"\.(csv|tsv|txt|dat|xls[xm]?)\z", RegexOptions.IgnoreCase)]
    private static partial Regex TableName();
}
