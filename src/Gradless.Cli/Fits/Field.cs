using Gradless.Cli.Tables;
using Gradless.Cli.Text;

namespace Gradless.Cli.Fits;

/// <summary>A column of the data, down all their files.</summary>
/// <param name="files">The files.</param>
/// <param name="columns">The column in each file, or null where there is none.</param>
internal sealed class Field(DataFiles files, Column?[] columns)
{
    /// <summary>Each file's numbers; or none, if the column also holds text, so that its cells must be read one by one.</summary>
    private readonly double[]?[] numbers = new double[columns.Length][];

    public Column First { get; } = columns.OfType<Column>().First();

    public string Name => First.Name;

    public string Header => First.Header;

    /// <summary>Its title on an axis.</summary>
    public string Label => $"{(Header.Length > 0 ? Header : First.PlaceName)}{(First.Meaning is { } meaning ? $", {meaning}" : "")}";

    /// <summary>Whether every file has it.</summary>
    public bool IsWhole => !columns.Contains(null);

    public Column In(int file) => columns[file] ?? throw new InputException(
        $"{files.Tables[file].ShownAs} has no column {Wording.Quote(Name)}. {files.Tables[file].Describe()}");

    public string TextAt(int row)
    {
        var (file, index) = files.Locate(row);
        return In(file).Texts()[index];
    }

    /// <summary>A cell's number, or NaN if it is missing.</summary>
    /// <exception cref="InputException">The cell holds text.</exception>
    public double NumberAt(int row)
    {
        var (file, index) = files.Locate(row);
        return NumbersIn(file) is [_, ..] all ? all[index] : In(file).NumberAt(index);
    }

    /// <summary>Whether every cell of these rows is a number or is missing.</summary>
    public bool IsNumeric(int[] rows)
    {
        try
        {
            return Array.ConvertAll(rows, NumberAt).Any(double.IsFinite);
        }
        catch (InputException)
        {
            return false;
        }
    }

    private double[] NumbersIn(int file)
    {
        try
        {
            return numbers[file] ??= In(file).Numbers();
        }
        catch (InputException) when (In(file).Texts() is var cells && cells.Any(Cell.IsWord) && !cells.Any(cell => cell.EndsWith('%')))
        {
            // Text does no harm in a row that is not used. Percentages can be checked only as a whole column.
            return numbers[file] = [];
        }
    }
}
