namespace Gradless.Cli.Tables;

/// <summary>A column of a table. Its cells are read when they are first asked for, so a column of remarks does no harm.</summary>
internal sealed class Column(Table table, int index, string header)
{
    private double[]? numbers;
    private string[]? texts;

    /// <summary>Its place, from 0.</summary>
    public int Index => index;

    public Heading Heading { get; } = new(header);

    /// <summary>Its heading in full, such as <c>t (s)</c>. Empty if it has none.</summary>
    public string Header => Heading.Text;

    /// <summary>Its heading without the unit.</summary>
    public string Name => Heading.Name;

    /// <summary>The name that it has by its place, whatever its header.</summary>
    public string PlaceName => $"column{index + 1}";

    /// <summary>The shortest name that a formula can hold, and that no other column answers to as well.</summary>
    public string FormulaName => Heading.Spellings.FirstOrDefault(name => table.Closest(name) is [var only] && only == this) ?? PlaceName;

    /// <summary>What its numbers mean, once they are read, if they are not plain: "in days since 2024-01-01", say.</summary>
    public string? Meaning { get; set; }

    /// <summary>Whether some cell is a number, and none is text.</summary>
    public bool IsNumeric => Texts().Any(Cell.IsNumber) && Texts().All(cell => Cell.IsMissing(cell) || Cell.IsNumber(cell));

    /// <summary>The column's numbers, with NaN for each missing cell. Reading them may add to the table's warnings.</summary>
    /// <exception cref="Text.InputException">A cell holds something else.</exception>
    public double[] Numbers() => numbers ??= table.ReadNumbers(this);

    /// <summary>The column's cells as they are written, without quotes and surrounding spaces.</summary>
    public string[] Texts() => texts ??= table.ReadTexts(this);

    /// <summary>Whether a cell is empty, or says that its value is missing, as <c>NA</c> does.</summary>
    public bool IsMissing(int row) => Cell.IsMissing(Texts()[row]);

    /// <summary>One cell's number, or NaN if it is missing. The other cells may hold anything.</summary>
    /// <exception cref="Text.InputException">The cell holds something else.</exception>
    public double NumberAt(int row) => table.ReadNumber(Texts()[row], row, this);
}
