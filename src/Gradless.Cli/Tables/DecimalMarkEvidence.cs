namespace Gradless.Cli.Tables;

/// <summary>Learns each column's decimal mark from the cells that allow only one, and reads numbers by it.</summary>
/// <param name="width">The number of columns.</param>
/// <param name="separator">What stands between cells.</param>
internal sealed class DecimalMarkEvidence(int width, char? separator)
{
    /// <summary>The first cell that needs a mark settles its column's, and a later one that disagrees is the one at fault.</summary>
    private readonly DecimalMarks[] needed = new DecimalMarks[width];

    public static string Objection(string cell) => Cell.MarksOf(cell) switch
    {
        DecimalMarks.None => "is not a number. Correct it, or empty the cell.",
        DecimalMarks.Either => "could have a decimal mark or grouped thousands. Save the numbers with one mark, and no grouping.",
        _ => "has another decimal mark than the rest of its column.",
    };

    public void Add(Row row)
    {
        for (int column = 0; column < width; column++)
        {
            if (needed[column] == DecimalMarks.None && row[column].AsSpan().ContainsAny('.', ','))
            {
                needed[column] = Cell.MarksOf(row[column]) is not DecimalMarks.Either and var mark ? mark : DecimalMarks.None;
            }
        }
    }

    /// <summary>Reads a cell, unless that means guessing whether <c>1,234</c> or <c>1.234</c> is above a thousand.</summary>
    public bool TryRead(string cell, int column, out double number)
    {
        var mark = MarkOf(column);
        if (!cell.Contains(mark == DecimalMarks.Comma ? '.' : ',') || Cell.MarksOf(cell) != DecimalMarks.Either)
        {
            return Cell.TryRead(cell, mark, out number);
        }

        // With no decimal comma anywhere, 1.234 has a decimal point. Between commas, and among decimal points, "1,234" is grouped.
        bool isSure = mark == DecimalMarks.Comma ? !needed.Contains(DecimalMarks.Comma) : separator == ',' && needed[column] == mark;
        return Cell.TryRead(cell, DecimalMarks.Point, out number) && isSure;
    }

    /// <summary>The column's own mark; or else that of the other columns, or the one that goes with the separator.</summary>
    private DecimalMarks MarkOf(int column) => needed[column] != DecimalMarks.None ? needed[column] : Usual;

    public DecimalMarks Usual => needed.Contains(DecimalMarks.Comma) || (separator == ';' && !needed.Contains(DecimalMarks.Point))
        ? DecimalMarks.Comma
        : DecimalMarks.Point;
}
