using System.Text.Json;
using Gradless.Cli.Pages;
using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Exploring;

internal sealed class SuggestFindings(Variable[] variables, Trials trials, Suggester suggester, SuggestResult result, bool maximize)
    : IFindings
{
    /// <summary>A regression that predicts less than this share of the variance at left-out results is little guide.</summary>
    private const double Poor = 0.5;

    private readonly Sample[] usable = [.. trials.Results.Where(each => suggester.Uses(each.Point) && each.Values.All(double.IsFinite))];

    public IEnumerable<double[]> Points => result.Points.Select(point => point.ToArray());

    public bool Exist => true;

    public string Message
    {
        get
        {
            int failed = trials.Results.Count(each => !each.Values.All(double.IsFinite));
            string table = Numbers.Count(usable.Length, "result") + (failed > 0 ? $", {failed} failed" : "")
                + (trials.Pending.Length > 0 ? $", {trials.Pending.Length} pending" : "");
            return !double.IsNaN(result.Explained) ? $"From {table}, try these for a {(maximize ? "higher" : "lower")} value:"
                : $"A regression needs {suggester.LeastResults} results that are not all the same, and has {table}. "
                    + "These points fill the box evenly:";
        }
    }

    public IEnumerable<string> Warnings
    {
        get
        {
            if (trials.Results.Count(each => !suggester.Uses(each.Point)) is > 0 and int far)
            {
                yield return $"{Numbers.Count(far, "result")} {(far == 1 ? "is" : "are")} left out: "
                    + "far outside the bounds, or at another value of a fixed variable.";
            }

            if (result.Explained < Poor)
            {
                yield return $"The regression explains only {Shares.Percent(result.Explained)} of the variance of left-out results, "
                    + "so the best point that it implies is a guess. More results will help, unless noise hides the differences.";
            }

            if (!double.IsNaN(result.Explained) && result.Best.IsEmpty)
            {
                yield return "The results show no point that is likely to meet the constraints. The suggestions look for one.";
            }
        }
    }

    private string[][] Table =>
        [.. Points.Select(point => variables.Zip(point, (each, x) => each.Brief(x)).ToArray())
            .Prepend([.. variables.Select(each => each.Name)])];

    public void WriteText(TextWriter output)
    {
        TextTable.Write(output, Table);
        if (Facts().ToArray() is [_, ..] facts)
        {
            output.WriteLine();
            TextTable.Write(output, facts);
        }
    }

    public void WriteJson(Utf8JsonWriter json)
    {
        json.WriteObjects("suggestions", Points, point => json.WritePointFields(variables, point));
        if (result.Best.IsEmpty)
        {
            json.WriteNull("best");
        }
        else
        {
            json.WritePoint("best", variables, result.Best);
        }

        json.WriteFinite("bestValue", result.BestValue);
        json.WriteFinite("bestError", result.BestError);
        json.WriteFinite("explained", result.Explained);
    }

    public void WritePage(Html page)
    {
        page.Table(Table[0], Table[1..]);
        if (Facts().ToArray() is [_, ..] facts)
        {
            page.Table(null, facts);
            page.Element("h2", "The results so far");
            page.Note("Orange points break a constraint. Red marks at the foot are the suggestions.");
            page.Within(
                "div",
                "pair",
                () => variables.Index().Where(each => each.Item.Lower < each.Item.Upper).ToList()
                    .ForEach(each => WritePlot(page, each.Index)));
        }
    }

    private bool IsFeasible(Sample trial) => suggester.Allows(trial.Point)
        && trials.Limits.Select((limit, j) => YieldEstimate.Margin(limit, trial.Values[j + 1])).All(margin => margin >= 0);

    private IEnumerable<string[]> Facts()
    {
        if (usable.Where(IsFeasible).MinBy(each => maximize ? -each.Values[0] : each.Values[0]) is { } best)
        {
            yield return ["Best result", Digits.Rounded(best.Values[0]), $"at {variables.Brief(best.Point)}"];
        }

        if (!result.Best.IsEmpty)
        {
            double error = Math.Max(result.BestError, 1e-6 * Math.Abs(result.BestValue));
            yield return ["Best implied", Numbers.WithError(result.BestValue, error), $"at {variables.Brief(result.Best)}"];
        }
    }

    private void WritePlot(Html page, int i)
    {
        var plot = new Plot(
            Plot.Narrow,
            240,
            Scale.OfSettings(usable.Select(each => each.Point[i]).Concat(Points.Select(point => point[i]))),
            Scale.Of(usable.Select(each => each.Values[0])));
        var byFeasibility = usable.ToLookup(IsFeasible, each => (each.Point[i], each.Values[0]));
        plot.Dots(byFeasibility[false], Plot.Orange, shape: 2).Dots(byFeasibility[true], Plot.Blue)
            .Dots(Points.Select(point => (point[i], double.NegativeInfinity)), Plot.Red);
        page.Figure("The objective", plot, variables[i].Name);
    }
}
