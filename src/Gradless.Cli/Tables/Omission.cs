namespace Gradless.Cli.Tables;

/// <summary>A line of a file that is not among the data.</summary>
/// <param name="Line">Its number from 1.</param>
/// <param name="Reason">Why it is left out.</param>
/// <param name="Text">Its cells.</param>
internal readonly record struct Omission(int Line, string Reason, string Text)
{
    private const int MostRowsNamed = 5;

    /// <summary>"row 3", or "rows 3, 5, 6".</summary>
    public static string Rows(IReadOnlyCollection<int> numbers) =>
        $"row{(numbers.Count == 1 ? "" : "s")} {string.Join(", ", numbers.Take(MostRowsNamed))}"
        + (numbers.Count > MostRowsNamed ? ", ..." : "");
}
