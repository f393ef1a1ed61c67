using Gradless.Cli.Text;

namespace Gradless.Cli.Pages;

/// <summary>The part of a page that shows a front: the objectives against each other, and what changes along it.</summary>
internal sealed class FrontSections(Html html, SummaryFront front, SummaryVariable[] variables)
{
    private const int MostVariables = 24, LongestTitle = 60;

    private SummaryObjective First => front.Objectives[0];

    public void Write()
    {
        if (front.Points.Length > 1)
        {
            WriteObjectives();
        }

        string[][] table = front.Points.Length > 0 ? front.Table(variables, MostVariables) : [];
        if (table.Length == 0)
        {
            return;
        }

        html.Table(table[0], table[1..], (row, _) => front.Shown()[row] == front.Knee ? "marked" : null);
        string[] advice = front.Advice(variables);
        html.Note(advice[0]);
        html.Element("pre", string.Join('\n', advice[1..].Select(line => line.Trim())));
        if (front.Points.Length > 1)
        {
            WriteVariables();
            WriteConstraints();
        }
    }

    private static string Title(SummaryObjective objective) =>
        $"{Wording.Shorten(objective.Text, LongestTitle)} ({(objective.IsMaximized ? "higher" : "lower")} is better)";

    private void WriteObjectives()
    {
        html.Element("h2", "The front");
        html.Note($"Each of the {front.Points.Length} points was evaluated and meets the constraints, and none beats another in everything."
            + (front.Knee is null ? "" : " The orange diamond is the knee."));
        if (front.Objectives is [var across, var upward])
        {
            var plot = new Plot(Plot.Wide, 460, Scale.Linear(across.Values), Scale.Linear(upward.Values), (Title(across), Title(upward)));
            html.Drawing(Marked(plot, across.Values, upward.Values), "front.svg");
            return;
        }

        html.Within("div", "pair", () =>
        {
            foreach (var (k, one) in front.Objectives.Index())
            {
                foreach (var other in front.Objectives.Skip(k + 1))
                {
                    html.Figure(Title(other), Marked(Small(one.Values, other.Values, 320), one.Values, other.Values), Title(one));
                }
            }
        });
    }

    private void WriteVariables()
    {
        html.Element("h2", "The variables along the front");
        var columns = variables.Select((variable, i) => (Variable: variable, Values: front.Points.Select(point => point[i]).ToArray()))
            .ToLookup(each => each.Values.Distinct().Count() > 1);
        if (columns[false].Any())
        {
            html.Note("The same at every point: " + Wording.Shorten(string.Join(", ", columns[false].Select(each =>
                $"{each.Variable.Name} = {each.Variable.NameOf(each.Values[0]) ?? Digits.Rounded(each.Values[0])}")), 1000) + ".");
        }

        html.Within("div", "pair", () =>
        {
            foreach (var (variable, values) in columns[true].Take(MostVariables))
            {
                // A choice is drawn by its place among those that the front uses.
                double[] used = [.. values.Distinct()];
                bool isChoice = variable.NameOf(values[0]) is not null;
                double[] drawn = isChoice ? [.. values.Select(value => Array.IndexOf(used, value) + 1.0)] : values;
                string key = isChoice ? $": {string.Join(", ", used.Select((value, k) => $"{k + 1} is {variable.NameOf(value)}"))}" : "";
                var plot = Small(First.Values, drawn, 200, isChoice ? Scale.Counting(0, used.Length + 1) : null);
                foreach (double bound in new[] { variable.Lower, variable.Upper }.Where(bound => !isChoice && values.Contains(bound)))
                {
                    plot.Level(bound, Plot.Grey);
                }

                html.Figure(Wording.Shorten(variable.Name + key, 300), Marked(plot, First.Values, drawn), First.Text);
            }
        });
    }

    private void WriteConstraints()
    {
        var constraints = front.Constraints.ToLookup(each => each.Binds.Contains(true));
        if (constraints[true].Any())
        {
            html.Element("h2", "The constraints that bind");
            html.Note("Red marks the points at which a constraint is at its limit, and so shapes the front.");
            html.Within("div", "pair", () =>
            {
                foreach (var constraint in constraints[true].Take(MostVariables))
                {
                    var points =
                        First.Values.Zip(constraint.Values).Index().ToLookup(each => constraint.Binds[each.Index], each => each.Item);
                    var plot = Small(First.Values, constraint.Values, 200).Dots(points[false], Plot.Blue)
                        .Dots(points[true], Plot.Red, shape: 1);
                    html.Figure(constraint.Text, plot, First.Text);
                }
            });
        }
    }

    /// <summary>Values that are level to a few digits are drawn level, and not as the scatter of their last ones.</summary>
    private static Plot Small(double[] across, double[] upward, int height, Scale? scale = null)
    {
        double middle = upward.Average(), room = 0.01 * Math.Abs(middle);
        return new(Plot.Narrow, height, Scale.Linear(across), scale ?? Scale.Linear([.. upward, middle - room, middle + room]));
    }

    /// <summary>The points are not joined, since a front may have gaps.</summary>
    private Plot Marked(Plot plot, double[] across, double[] upward) =>
        plot.Dots(across.Zip(upward), Plot.Blue).Dots(front.Knee is { } knee ? [(across[knee], upward[knee])] : [], Plot.Orange, shape: 3);
}
