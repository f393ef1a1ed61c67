using System.Text.Json;
using Gradless.Cli.Pages;
using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Exploring;

internal sealed class SweepFindings(RowTable table, int planned) : IFindings
{
    /// <summary>A page with more rows than this opens slowly.</summary>
    private const int MostRowsOnPage = 2000;

    public bool Exist => table.Rows.Any(row => row.Failure is null);

    public IEnumerable<string> Warnings => [];

    public string Message
    {
        get
        {
            int failed = table.Rows.Count(row => row.Failure is not null), feasible = table.Rows.Count(table.Measures.IsFeasible);
            return (table.Rows.Count < planned ? $"{table.Rows.Count} of " : "") + Numbers.Count(planned, "point")
                + (table.Measures.Constraints.Count > 0 ? $", {feasible} feasible" : "") + (failed > 0 ? $", {failed} failed." : ".");
        }
    }

    public void WriteText(TextWriter output)
    {
        TextTable.Write(output, [.. table.Cells()]);
        output.WriteLine();
        if (Extremes() is [_, ..] extremes)
        {
            TextTable.Write(output, extremes);
        }
    }

    public void WriteJson(Utf8JsonWriter json) => table.WriteJson(json);

    public void WritePage(Html page)
    {
        if (Extremes() is [_, ..] extremes)
        {
            page.Table(null, extremes);
        }

        new SweepPlots(page, table).Write();
        string[][] cells = [.. table.Cells().Take(1 + MostRowsOnPage)];
        page.Element("h2", table.Rows.Count > MostRowsOnPage ? $"The first {MostRowsOnPage} points" : "The points");
        page.Details(
            Numbers.Count(cells.Length - 1, "row"),
            () => page.Table(cells[0], cells[1..], (row, column) => column > 0 && cells[row + 1][^1].Length > 0 ? "marked" : null),
            isOpen: cells.Length < 40);
    }

    private string[][] Extremes()
    {
        RecordedEvaluation[] feasible = [.. table.Rows.Where(table.Measures.IsFeasible)];
        string kind = table.Measures.Constraints.Count > 0 ? " feasible" : "";
        return table.Measures.Value is not { IsList: false, Offset: int at } || feasible.Length < 2 ? [] :
            [Line("Lowest", feasible.MinBy(row => row.Values[at])!), Line("Highest", feasible.MaxBy(row => row.Values[at])!)];

        string[] Line(string which, RecordedEvaluation row) =>
        [
            which + kind,
            Digits.Rounded(row.Values[at]),
            $"at {table.Variables.Brief(row.Point)}",
        ];
    }
}
