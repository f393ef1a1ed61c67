using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;
using Gradless.Cli.Text;
using nietras.SeparatedValues;

namespace Gradless.Cli.Tables;

/// <summary>Splits a text file into cells, and finds out by what.</summary>
internal static partial class TextSheet
{
    public static Sheet Read(byte[] content, string shownAs)
    {
        var (text, encoding, newLine) = Decode(content);
        if (text.AsSpan(0, Math.Min(text.Length, 1000)).Count('\0') > 100)
        {
            throw new InputException($"{shownAs} is neither text nor an Excel workbook. Save it as CSV or .xlsx.");
        }

        // Marked lines that may be rows stay at first, since every row may be one. Above the first other line, they are notes.
        var (plain, comments) = Comments.SetApart(text, _ => false);
        int top = Lines(plain).Index().FirstOrDefault(line => !string.IsNullOrWhiteSpace(line.Item)).Index;
        bool hasComments = plain.Length < text.Length;
        char separator = SeparatorHint().Match(text) is { Success: true } hint ? hint.Groups[1].Value[0]
            : FindSeparator(hasComments ? Comments.SetApart(text, number => number > top).Body : text);
        string body = hasComments ? Comments.SetApart(text, _ => true).Body : text;
        var marked = body.Length > plain.Length ? Comments.MarkedData(Split(body, separator, shownAs)) : [];
        (body, comments) = marked.Count > 0 ? Comments.SetApart(text, marked.Contains) : (plain, comments);
        return new(Split(body, separator, shownAs))
        {
            Separator = separator,
            Comments = [.. Split(comments.Replace("\"", ""), separator, shownAs)],
            Encoding = encoding,
            NewLine = newLine,
            Line = number => Lines(body).ElementAtOrDefault(number - 1) ?? "",
            MarkedRows = [.. marked.Order()],
        };
    }

    /// <summary>What is not Unicode is taken as Windows' Western code page. Numbers are spelt alike in all of them.</summary>
    private static (string Text, Encoding Encoding, string NewLine) Decode(byte[] content)
    {
        var encoding = TextFiles.DetectEncoding(content);
        encoding = encoding is UTF8Encoding && !Utf8.IsValid(content) ? CodePagesEncodingProvider.Instance.GetEncoding(1252)! : encoding;
        string text = encoding.GetString(content).Trim('\uFEFF', '\u001A');
        return (text.Replace("\r\n", "\n").Replace('\r', '\n'), encoding, text.Contains("\r\n") ? "\r\n" : "\n");
    }

    private static char FindSeparator(string body)
    {
        string[] lines = [.. Lines(body).Where(line => !string.IsNullOrWhiteSpace(line)).Take(Layout.RowsSampled)];
        string sample = string.Join('\n', lines.Select(line => line.AsSpan().Count('"') % 2 == 0 ? line : line.Replace("\"", "")));
        Row[] WithNumbers(char separator) => [.. Split(sample, separator, "").Where(row => row.HasNumber)];
        Row[] byCommas = WithNumbers(','), bySpaces = WithNumbers(' ');
        if (!"\t;|, ".Any(separator => WithNumbers(separator).Length > 0))
        {
            return "\t;|,".FirstOrDefault(lines.LastOrDefault("").Contains, ' ');
        }

        foreach (char separator in "\t;|")
        {
            // Tabs that only align the columns give rows of many lengths, which spaces do not; or, as in ngspice, a header with no tab.
            var rows = WithNumbers(separator).Where(row => row.Cells.Length > 1).ToArray();
            bool onlyAligns = separator == '\t' && Lengths(bySpaces.Where(row => lines[row.Number - 1].Contains('\t'))) == 1
                && (Lengths(rows) > 1 || HasHeaderWithoutTabs(lines, rows));
            if (2 * rows.Length > Math.Max(byCommas.Length, bySpaces.Length) && !onlyAligns)
            {
                return separator;
            }
        }

        // Under one name, 1,5 is one number.
        bool isOneColumn = bySpaces.Length == lines.Length - 1 && bySpaces.All(row => row.Width == 1) && !lines[0].Contains(',');
        bool spacesDoBetter = bySpaces.Length > 2 * byCommas.Length
            || (2 * bySpaces.Count(HasDecimalCommas) > byCommas.Length && ShareOfWords(bySpaces) < ShareOfWords(byCommas));
        return isOneColumn || spacesDoBetter || OnlySpacesSeparate(lines, bySpaces) ? ' ' : ',';
    }

    /// <summary>Whether <c>5 980</c> is two numbers. It is one only under a single name, or if the rows do not split alike.</summary>
    private static bool OnlySpacesSeparate(string[] lines, Row[] bySpaces) =>
        bySpaces.Where(row => row.Cells.All(Cell.IsNumber)).ToArray() is [{ Width: > 1 } first, ..] rows && Lengths(rows) == 1
        && 2 * rows.Length > bySpaces.Length
        && rows.All(row => lines[row.Number - 1] is var line && line.Contains(' ') && !line.Contains(','))
        && Split(string.Join('\n', lines[..(first.Number - 1)]), ' ', "").ToArray() is not [.., { Width: 1 }];

    private static bool HasDecimalCommas(Row aligned) =>
        aligned.Width > 1 && aligned.Cells.All(cell => !cell.Contains(',') || Cell.IsNumber(cell));

    /// <summary>How many of the cells are no numbers. The wrong separator leaves many, such as <c>5 2</c> of <c>1,5 2,5</c>.</summary>
    private static double ShareOfWords(Row[] rows) =>
        rows.SelectMany(row => row.Cells).Average(cell => Cell.IsNumber(cell) || Cell.IsMissing(cell) ? 0.0 : 1);

    private static int Lengths(IEnumerable<Row> rows) => rows.DistinctBy(row => row.Width).Count();

    /// <summary>Whether the line above the rows has no tab, but a word for each of their cells, which are all numbers.</summary>
    private static bool HasHeaderWithoutTabs(string[] lines, Row[] rows) =>
        rows is [var first, ..] && Split(string.Join('\n', lines[..(first.Number - 1)]), ' ', "").ToArray() is [.., var header]
        && !lines[header.Number - 1].Contains('\t') && header.Width == first.Width && first.Cells[..first.Width].All(Cell.IsNumber);

    private static IEnumerable<Row> Split(string text, char separator, string shownAs) =>
        (separator == ' ' ? SplitAtSpaces(text) : SplitAt(separator, text, shownAs)).Where(row => !row.IsBlank);

    private static IEnumerable<Row> SplitAt(char separator, string text, string shownAs)
    {
        var options = new SepReaderOptions(new Sep(separator))
        {
            HasHeader = false,
            DisableColCountCheck = true,
            DisableQuotesParsing = !OpeningQuote().IsMatch(text),
            Unescape = true,
            Trim = SepTrim.All,
        };
        using var reader = options.FromText(text);
        for (int line = 1; Next(reader, line, shownAs) is { } row; line = reader.Current.LineNumberToExcl)
        {
            yield return row;
        }
    }

    private static Row? Next(SepReader reader, int line, string shownAs)
    {
        InputException Unclosed() => new($"{shownAs}, row {line}: a quotation mark is not closed, or the row is too long.");

        try
        {
            if (!reader.MoveNext())
            {
                return null;
            }
        }
        catch (NotSupportedException)
        {
            throw Unclosed();
        }

        // A stray quotation mark would swallow the rows up to the next one.
        var row = reader.Current;
        if (row.Span.Contains('\n') && row.Span.ToString() is var whole && QuotedCell().Replace(whole, "").Contains('\n'))
        {
            throw Unclosed();
        }

        string[] cells = new string[row.ColCount];
        for (int i = 0; i < cells.Length; i++)
        {
            cells[i] = row[i].Span.Trim().ToString();
        }

        return new(line, cells);
    }

    private static IEnumerable<Row> SplitAtSpaces(string text)
    {
        // A date and the time after it are one cell, unless the header has a name for each.
        var (words, isJoined) = (0, (bool?)null);
        foreach (var (index, line) in Lines(text).Index())
        {
            string[] cells = line.AsSpan().ContainsAny("\"([/")
                ? [.. AlignedCell().Matches(line).Select(cell => cell.Value.Trim('"'))]
                : line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
            int date = line.Contains(':') ? Array.FindIndex(cells, Times.IsDate) : -1;
            if (date >= 0 && date + 1 < cells.Length && $"{cells[date]} {cells[date + 1]}" is var both && Times.IsDate(both)
                && (isJoined ??= words != cells.Length))
            {
                cells = [.. cells[..date], both, .. cells[(date + 2)..]];
            }

            (words, isJoined) = cells is [[var first, ..], ..] && char.IsLetter(first) && !cells.Any(Cell.IsNumber)
                ? (cells.Length, null)
                : (words, isJoined);
            yield return new(index + 1, cells);
        }
    }

    private static IEnumerable<string> Lines(string text)
    {
        using var reader = new StringReader(text);
        while (reader.ReadLine() is { } line)
        {
            yield return line;
        }
    }

    /// <summary>Excel's way to name the separator.</summary>
    [GeneratedRegex(@"\Asep=([,;|:\t ])\n")]
    private static partial Regex SeparatorHint();

    [GeneratedRegex(@"(?<=^|[,;|:\t]) *""", RegexOptions.Multiline)]
    private static partial Regex OpeningQuote();

    [GeneratedRegex(@"(?<=^|[,;|:\t]) *""(?>[^""]+|"""")*""(?= *($|[,;|:\t]))")]
    private static partial Regex QuotedCell();

    /// <summary>Text in quotes, or a word with the unit that may follow it: <c>t (s)</c>, <c>y [mV]</c>, <c>f / Hz</c>.</summary>
    [GeneratedRegex(@"""[^""]*""|[^\s(\[]\S*( (\([^()]*\)|\[[^\[\]]*\]|/ \S+))?|\S+", RegexOptions.ExplicitCapture)]
    private static partial Regex AlignedCell();
}
