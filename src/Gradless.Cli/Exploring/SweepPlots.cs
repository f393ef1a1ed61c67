using Gradless.Cli.Options;
using Gradless.Cli.Pages;
using Gradless.Cli.Text;

namespace Gradless.Cli.Exploring;

/// <summary>Draws a sweep: a line for one variable, a map for two, and otherwise each output against each variable.</summary>
internal sealed class SweepPlots(Html page, RowTable table)
{
    private const int MostPlots = 24;

    /// <summary>A map's cells are no narrower than about three pixels.</summary>
    private const int MostCellsAcross = 120;

    private readonly int[] varied =
        [.. Enumerable.Range(0, table.Variables.Count).Where(i => table.Rows.Any(row => row.Point[i] != table.Rows[0].Point[i]))];
    private readonly bool[] feasible = [.. table.Rows.Select(table.Measures.IsFeasible)];

    public void Write()
    {
        var outputs = table.Shown.Where(each => table.Rows.Any(row => double.IsFinite(row.Values[each.Offset]))).ToArray();
        if (varied.Length == 0 || outputs.Length == 0)
        {
            return;
        }

        page.Element("h2", varied.Length == 2 ? "Maps" : "Plots");
        page.Note(string.Join(' ', Notes()));
        var plots = varied.Length == 2
            ? outputs.Select(output => (Action)(() => WriteMap(output.Name, output.Offset)))
            : outputs.SelectMany(output => varied.Select(i => (Action)(() => WriteAgainst(i, output.Name, output.Offset))));
        page.Within("div", "pair", () => plots.Take(MostPlots).ToList().ForEach(write => write()));
    }

    private IEnumerable<string> Notes()
    {
        if (table.Rows.Where((row, k) => row.Failure is null && !feasible[k]).Any())
        {
            yield return varied.Length == 2 ? "Pale points with a cross break a constraint." : "Orange points break a constraint.";
        }

        if (table.Rows.Any(row => row.Failure is not null))
        {
            yield return "Red crosses are failed evaluations.";
        }

        foreach (int i in varied.Where(i => table.Variables[i].NameOf(table.Rows[0].Point[i]) is not null))
        {
            var names = table.Rows.Select(row => row.Point[i]).Distinct().Order().Select(x => $"{x + 1} {table.Variables[i].NameOf(x)}");
            yield return $"{table.Variables[i].Name}: {Wording.List(names, 600)}.";
        }
    }

    /// <summary>A variable's place on its axis. Names are numbered from 1.</summary>
    private double[] Along(int i) =>
        [.. table.Rows.Select(row => row.Point[i] + (table.Variables[i].NameOf(row.Point[i]) is null ? 0 : 1))];

    private static IEnumerable<(double X, double Y)> Where(double[] x, double[] y, Func<int, bool> holds) =>
        Enumerable.Range(0, x.Length).Where(holds).Select(k => (x[k], y[k]));

    private void WriteAgainst(int i, string name, int offset)
    {
        double[] x = Along(i), y = [.. table.Rows.Select(row => row.Values[offset])];
        var plot = new Plot(Plot.Narrow, 260, Scale.OfSettings(x), Scale.Of(y));
        if (varied.Length == 1 && table.Variables[i].NameOf(table.Rows[0].Point[i]) is null)
        {
            // The line is broken at each failure.
            int failures = 0;
            foreach (var stretch in x.Zip(y).OrderBy(point => point.First)
                .ToLookup(point => double.IsNaN(point.Second) ? ++failures : failures))
            {
                plot.Line(stretch, Plot.Grey, thickness: 1.5);
            }
        }

        plot.Dots(Where(x, y, k => !feasible[k] && double.IsFinite(y[k])), Plot.Orange, shape: 2)
            .Dots(Where(x, y, k => feasible[k]), Plot.Blue)
            .Crosses(Where(x, y, k => double.IsNaN(y[k])).Select(point => (point.X, double.NegativeInfinity)), Plot.Red);
        page.Figure(Wording.Shorten(name, 60), plot, table.Variables[i].Name);
    }

    private void WriteMap(string name, int offset)
    {
        double[] x = Along(varied[0]), y = Along(varied[1]), z = [.. table.Rows.Select(row => row.Values[offset])];
        double[] columns = [.. x.Distinct().Order()], lines = [.. y.Distinct().Order()];
        bool isGrid = columns.Length * (long)lines.Length <= 2 * x.Length && Math.Max(columns.Length, lines.Length) <= 10 * MostCellsAcross;
        (Scale across, Scale upward, Scale colours) = (Scale.OfSettings(x), Scale.OfSettings(y), Scale.Of(z));
        var plot = new Plot(Plot.Narrow, 340, across, upward, legendRoom: Plot.ColourBarRoom);
        var points = Enumerable.Range(0, x.Length).Where(k => double.IsFinite(z[k])).Select(k => (x[k], y[k], z[k], IsPale: !feasible[k]));
        plot.Map(points, colours, isGrid ? (columns, lines) : null)
            .Crosses(Where(x, y, k => !feasible[k] && double.IsFinite(z[k])), Plot.Ink)
            .Crosses(Where(x, y, k => double.IsNaN(z[k])), Plot.Red);
        string[] names = [.. varied.Select(i => table.Variables[i].Name)];
        page.Figure(Wording.Shorten(name, 60), plot, $"{names[0]} across, {names[1]} upward");
    }
}
