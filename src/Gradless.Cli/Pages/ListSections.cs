using Gradless.Cli.Text;

namespace Gradless.Cli.Pages;

/// <summary>The parts of a report that draw lists: each against its constraint, if it has one.</summary>
internal static class ListSections
{
    /// <summary>A longer list is a curve, and a shorter one is so many separate things.</summary>
    private const int MostDots = 60;

    private const int MostCasesNamed = 12;

    public static void Write(Html html, IEnumerable<SummaryList> lists, string note)
    {
        if (lists.Where(list => list?.IsWhole() == true).ToArray() is not [_, ..] whole)
        {
            return;
        }

        html.Note(note);
        html.Within("div", "pair", () => Array.ForEach(whole, list =>
            html.Figure(Units.Label(Wording.Shorten(list.Name, 100), list.Unit), Draw(list), Caption(list))));
    }

    private static string Caption(SummaryList list) => list.Cases.Length is 0 or > MostCasesNamed ? list.Across
        : list.Cases.Length == list.X.Length ? $"Case: {string.Join(", ", list.Cases.Select((name, i) => $"{i + 1} {name}"))}"
        : $"{list.Across}, for {string.Join(", ", list.Cases)}";

    private static Plot Draw(SummaryList list)
    {
        int[] all = [.. Enumerable.Range(0, list.X.Length)];
        bool isCount = list.X.All(x => double.IsInteger(x) && Math.Abs(x) < 1e9) && list.X[0] == 1 && list.X.Length <= list.X[^1];
        var across = isCount ? Scale.Counting(1, (int)list.X.Max()) : Scale.OfSettings(list.X);
        var plot = new Plot(Plot.Narrow, 220, across, Scale.Linear([.. list.Y, .. list.Lower, .. list.Upper]));
        int[][] parts = [.. all.GroupBy(i => list.CaseOf.ElementAtOrDefault(i)).Select(part => part.ToArray())];
        foreach (double[] limit in new[] { list.Lower, list.Upper }.Where(limit => limit.Length > 0))
        {
            if (limit.All(each => each == limit[0]))
            {
                plot.Level(limit[0], Plot.Red);
                continue;
            }

            // Half a step on either side makes a lone element's limit a line too.
            double reach = isCount ? 0.4 : 0;
            Array.ForEach(parts, part => plot.Line(
                part.SelectMany(i => new[] { (list.X[i] - reach, limit[i]), (list.X[i] + reach, limit[i]) }), Plot.Red, thickness: 1));
        }

        bool isCurve = !isCount || all.Length > MostDots;
        Array.ForEach(isCurve ? parts : [], part => plot.Line(part.Select(i => (list.X[i], list.Y[i])), Plot.Blue));
        return plot
            .Dots(all.Where(_ => all.Length <= MostDots).Select(i => (list.X[i], list.Y[i])), Plot.Blue)
            .Dots(all.Where(i => list.Excess(i) > list.Tolerance).Select(i => (list.X[i], list.Y[i])), Plot.Orange);
    }
}
