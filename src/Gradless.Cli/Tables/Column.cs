using System.Text.RegularExpressions;

namespace Gradless.Cli.Tables;

/// <summary>A column of a table. Its cells are read when they are first asked for, so a column of remarks does no harm.</summary>
internal sealed partial class Column(Table table, int index, string header)
{
    private double[]? numbers;

    /// <summary>Its place, from 0.</summary>
    public int Index => index;

    /// <summary>Its heading in full, such as <c>t (s)</c>. Empty if it has none.</summary>
    public string Header => header;

    /// <summary>Its heading without the unit.</summary>
    public string Name { get; } = Unit().Replace(header, "");

    /// <summary>The column's numbers, with NaN for each missing cell.</summary>
    /// <exception cref="Text.InputException">A cell holds something else.</exception>
    public double[] Numbers() => numbers ??= table.ReadNumbers(this);

    [GeneratedRegex(@"(?<=\S)\s*([(\[{（].*[)\]}）]|/.*)$", RegexOptions.ExplicitCapture | RegexOptions.Singleline)]
    private static partial Regex Unit();
}
