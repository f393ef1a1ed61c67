using System.Text;
using Gradless.Cli.Options;
using Gradless.Cli.Tables;
using Gradless.Cli.Text;

namespace Gradless.Cli.Exploring;

/// <summary>
/// Adds rows to a user's table, in its own separator, decimal mark, encoding and line ends. No byte that is there changes.
/// </summary>
internal static class TableFile
{
    /// <summary>Whether a file has nothing but white space and a byte order mark.</summary>
    public static bool IsBlank(byte[] content) => Array.TrueForAll(content, each => each is 9 or 10 or 13 or 32 or 0xEF or 0xBB or 0xBF);

    /// <param name="given">The file. If it is missing or blank, it gets a header.</param>
    /// <param name="variables">The variables.</param>
    /// <param name="outputs">The names of the results, for a new header.</param>
    /// <param name="points">The rows to add.</param>
    /// <exception cref="InputException">The rows could not be added. The file is then as it was.</exception>
    public static void Append(Given given, Variable[] variables, IEnumerable<string> outputs, double[][] points)
    {
        try
        {
            using var file = new FileStream(given.AsPath(), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, bufferSize: 0);
            byte[] before = new byte[file.Length];
            file.ReadExactly(before);
            string names = string.Join(',', variables.Select(each => each.Name).Concat(outputs).Select(Csv.Text));
            byte[] header = IsBlank(before) ? Encoding.UTF8.GetBytes(names + Environment.NewLine) : [];
            byte[] added = [.. header, .. Rows([.. before, .. header], given, variables, points)];
            try
            {
                file.Write(added);
                file.Flush(flushToDisk: true);
            }
            catch (IOException)
            {
                file.SetLength(before.Length);
                throw;
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"Cannot add to {Wording.Quote(given.Text)}, which was left as it is: {error.Message}");
        }
    }

    /// <summary>The bytes to add. They are read back with the rest first, since a note below a table, say, could hide them.</summary>
    private static byte[] Rows(byte[] content, Given given, Variable[] variables, double[][] points)
    {
        KnownTable Parse(byte[] bytes) => new(Table.Parse(bytes, given.Text, new() { IsRecords = true }), variables, _ => { });

        var table = Parse(content);
        var form = table.Table.Form!;
        string Cell(Column column, double[] point) => Array.IndexOf(table.VariableColumns, column) is not (>= 0 and int i)
            ? form.Separator == ' ' ? "NA" : ""
            : Quoted(
                variables[i].NameOf(point[i]) is { } name ? Csv.Inert(name)
                : column.Texts().Any(cell => cell.EndsWith('%')) ? Numbers.Rounded(100 * point[i], 13).Replace('.', form.DecimalMark) + "%"
                : Numbers.Exact(point[i]).Replace('.', form.DecimalMark),
                form.Separator);

        bool hasEnd = content.AsSpan().EndsWith(form.Encoding.GetBytes("\n")) || content.AsSpan().EndsWith(form.Encoding.GetBytes("\r"));
        byte[] added = form.Encoding.GetBytes((hasEnd ? "" : form.NewLine) + string.Concat(
            points.Select(point => string.Join(form.Separator, table.Table.Columns.Select(column => Cell(column, point))) + form.NewLine)));
        var after = Parse([.. content, .. added]);
        double[] expected = [.. table.Points.Concat(points).SelectMany(point => point)],
        read = [.. after.Points.SelectMany(point => point)];
        return expected.Length == read.Length
            && expected.Zip(read).All(pair => Math.Abs(pair.First - pair.Second) <= 1e-12 * Math.Abs(pair.First))
            ? added
            : throw new InputException(
                $"Rows added to {Wording.Quote(given.Text)} would not read back as they should, so it was left as it is. "
                + "Enter the points by hand.");
    }

    private static string Quoted(string cell, char separator) =>
        cell.Contains(separator) || cell.Contains('"') ? $"\"{cell.Replace("\"", "\"\"")}\"" : cell;
}
