using System.Text.RegularExpressions;

namespace Gradless.Cli.Tables;

/// <summary>A column of a table. Its cells are read when they are first asked for, so a column of remarks does no harm.</summary>
internal sealed partial class Column(Table table, int index, string header)
{
    private double[]? numbers;
    private string[]? texts;

    /// <summary>Its place, from 0.</summary>
    public int Index => index;

    /// <summary>Its heading in full, such as <c>t (s)</c>. Empty if it has none.</summary>
    public string Header => header;

    /// <summary>Its heading without the unit.</summary>
    public string Name { get; } = Unit().Replace(header, "");

    /// <summary>The column's numbers, with NaN for each missing cell.</summary>
    /// <exception cref="Text.InputException">A cell holds something else.</exception>
    public double[] Numbers() => numbers ??= table.ReadNumbers(this);

    /// <summary>The column's cells as they are written, without quotes and surrounding spaces.</summary>
    public string[] Texts() => texts ??= table.ReadTexts(this);

    /// <summary>Whether a cell is empty, or says that its value is missing, as <c>NA</c> does.</summary>
    public bool IsMissing(int row) => Cell.IsMissing(Texts()[row]);

    /// <summary>Whether some cell is a number, and none is text.</summary>
    public bool IsNumeric => Texts().Any(Cell.IsNumber) && Texts().All(cell => Cell.IsMissing(cell) || Cell.IsNumber(cell));

    /// <summary>One cell's number, or NaN if it is missing. The other cells may hold anything.</summary>
    /// <exception cref="Text.InputException">The cell holds something else.</exception>
    public double NumberAt(int row) => table.ReadNumber(Texts()[row], row, this);

    [GeneratedRegex(@"(?<=\S)\s*([(\[{（].*[)\]}）]|/.*)$", RegexOptions.ExplicitCapture | RegexOptions.Singleline)]
    private static partial Regex Unit();
}
