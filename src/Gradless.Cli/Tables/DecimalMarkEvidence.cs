namespace Gradless.Cli.Tables;

/// <summary>Learns each column's decimal mark from the cells that allow only one, and reads numbers by it.</summary>
/// <param name="width">The number of columns.</param>
/// <param name="separator">What stands between cells.</param>
/// <param name="mayGroup">Whether the file's writer may have grouped thousands.</param>
internal sealed class DecimalMarkEvidence(int width, char? separator, bool mayGroup)
{
    /// <summary>The first cell that needs a mark settles its column's, and a later one that disagrees is the one at fault.</summary>
    private readonly DecimalMarks[] needed = new DecimalMarks[width];

    /// <summary>For each column, the most digits of a whole number other than 0.</summary>
    private readonly int[] wholeDigits = new int[width];

    /// <summary>For each column, a cell such as 1.250 that either mark can read; if any ends in 0, one that does.</summary>
    private readonly string?[] ambiguous = new string?[width];

    /// <summary>For each column, whether a cell such as 1.250,5 shows that it groups thousands.</summary>
    private readonly bool[] isGrouped = new bool[width];

    /// <summary>The mark of most of the file, or else the one that goes with the separator.</summary>
    public DecimalMarks Usual => needed.Contains(DecimalMarks.Comma) || (separator == ';' && !needed.Contains(DecimalMarks.Point))
        ? DecimalMarks.Comma
        : DecimalMarks.Point;

    /// <summary>Whether no cell shows the mark, and the form of the file does not either.</summary>
    private bool IsOpen =>
        mayGroup && separator is not (',' or null) && !needed.AsSpan().ContainsAny(DecimalMarks.Point, DecimalMarks.Comma);

    public static string Objection(string cell) => Cell.MarksOf(cell) switch
    {
        DecimalMarks.None when Times.IsTime(cell) => "is a date or a time, but its column has plain numbers.",
        DecimalMarks.None => "is not a number. Correct it, or empty the cell.",
        DecimalMarks.Either => "could have a decimal mark or grouped thousands. Save the numbers with one mark, and no grouping.",
        _ => "has another decimal mark than the rest of its column.",
    };

    public void Add(Row row)
    {
        for (int column = 0; column < width; column++)
        {
            string cell = row[column];
            isGrouped[column] |= cell.Contains(',') && cell.Contains('.') && Cell.IsNumber(cell);
            if (needed[column] != DecimalMarks.None)
            {
                continue;
            }

            if (!cell.AsSpan().ContainsAny('.', ','))
            {
                var digits = cell.AsSpan().TrimStart("-+0");
                wholeDigits[column] = Math.Max(wholeDigits[column], digits.ContainsAnyExceptInRange('0', '9') ? 0 : digits.Length);
            }
            else if (Cell.MarksOf(cell) is not DecimalMarks.Either and var mark)
            {
                needed[column] = mark;
            }
            else if (ambiguous[column] is not [.., '0'])
            {
                ambiguous[column] = cell;
            }
        }
    }

    /// <summary>A cell whose point is read as a decimal point, although semicolons go with decimal commas; or null.</summary>
    public string? Guess(int column) => IsOpen && separator == ';' && ambiguous[column] is { } cell && cell.Contains('.') ? cell : null;

    /// <summary>Reads a cell, unless that means guessing whether <c>1,234</c> or <c>1.234</c> is above a thousand.</summary>
    public bool TryRead(string cell, int column, out double number)
    {
        var mark = needed[column] != DecimalMarks.None ? needed[column] : Usual;
        if (needed[column] == DecimalMarks.None && SeemsGrouped(column) && cell.AsSpan().ContainsAny('.', ','))
        {
            number = double.NaN;
            return false;
        }

        if (isGrouped[column] || !cell.Contains(mark == DecimalMarks.Comma ? '.' : ',') || Cell.MarksOf(cell) != DecimalMarks.Either)
        {
            return Cell.TryRead(cell, mark, out number);
        }

        // With no decimal comma anywhere, 1.234 has a decimal point. Between commas, and among decimal points, "1,234" is grouped.
        bool isSure = mark == DecimalMarks.Comma ? !needed.Contains(DecimalMarks.Comma) : separator == ',' && needed[column] == mark;
        return Cell.TryRead(cell, DecimalMarks.Point, out number) && isSure;
    }

    /// <summary>
    /// 750 beside 1.125 may well be below it. So may 5 beside 1.250, since a format that keeps the last 0 would write 5.000.
    /// A whole number of four digits shows that nothing is grouped.
    /// </summary>
    private bool SeemsGrouped(int column) => ambiguous[column] is { } cell && mayGroup && separator is not (',' or null)
        && !needed.Contains(cell.Contains('.') ? DecimalMarks.Point : DecimalMarks.Comma)
        && (wholeDigits[column] == 3 || (wholeDigits[column] is 1 or 2 && cell[^1] == '0'));
}
