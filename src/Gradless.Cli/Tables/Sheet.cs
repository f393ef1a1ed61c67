namespace Gradless.Cli.Tables;

/// <summary>A file as rows of cells, before it is known which of them are the header and the data.</summary>
/// <param name="Rows">The rows that are not blank. They can be read again and again, so that only the columns in use are ever kept.</param>
internal sealed record Sheet(IEnumerable<Row> Rows)
{
    /// <summary>Comment lines as rows. NumPy and gnuplot keep the header in the last one before the data.</summary>
    public IEnumerable<Row> Comments { get; init; } = [];

    /// <summary>What stands between cells: a space for aligned columns, and null in a workbook.</summary>
    public char? Separator { get; init; }

    public System.Text.Encoding? Encoding { get; init; }

    public string NewLine { get; init; } = "\n";

    /// <summary>What the user should know about how the file was read.</summary>
    public string? Warning { get; init; }

    public bool IsAligned => Separator == ' ';
}
