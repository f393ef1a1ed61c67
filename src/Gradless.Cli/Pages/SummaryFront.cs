using Gradless.Cli.Text;

namespace Gradless.Cli.Pages;

/// <summary>An objective, and its value at each point of a front.</summary>
internal sealed record SummaryObjective(string Text, bool IsMaximized, double[] Values)
{
    public int IndexOfBest() => Array.IndexOf(Values, IsMaximized ? Values.Max() : Values.Min());
}

/// <summary>A constraint, its value at each point of a front, and whether it binds there.</summary>
internal sealed record SummaryConstraint(string Text, double[] Values, bool[] Binds);

/// <summary>The front of a trade-off, as part of a <see cref="Summary"/>.</summary>
/// <param name="Objectives">In the user's order.</param>
/// <param name="Points">The variables at each point, in rising order of the first objective.</param>
/// <param name="Constraints">In the user's order.</param>
internal sealed record SummaryFront(SummaryObjective[] Objectives, double[][] Points, SummaryConstraint[] Constraints)
{
    /// <summary>The ends and the steps between them. Halving a curve three times gives nine.</summary>
    private const int MostShown = 9;

    private const int ShownDigits = 5, LongestHeading = 28;

    /// <summary>The index of the best compromise, if there is one.</summary>
    public int? Knee { get; set; }

    public bool IsFor(int variables) => Objectives.Length >= 2 && Array.TrueForAll(Points, point => point?.Length == variables)
        && Array.TrueForAll(Objectives, each => each?.Values.Length == Points.Length)
        && Array.TrueForAll(Constraints, each => each?.Values.Length == Points.Length && each.Binds.Length == Points.Length)
        && (Knee is null || (Knee >= 0 && Knee < Points.Length));

    /// <summary>The ends, then in turn the point that is furthest from those chosen, and the knee; in the front's order.</summary>
    public int[] Shown()
    {
        double[] spans = [.. Objectives.Select(each => Math.Max(each.Values.Max() - each.Values.Min(), double.Epsilon))];
        double Distance(int one, int other) =>
            Objectives.Select((each, k) => Math.Abs(each.Values[one] - each.Values[other]) / spans[k]).Sum();

        List<int> shown = [.. Objectives.Select(each => each.IndexOfBest()).Distinct()];
        int[] ends = [.. shown];
        while (shown.Count < Math.Min(MostShown, Points.Length))
        {
            shown.Add(Enumerable.Range(0, Points.Length).Except(shown).MaxBy(i => shown.Min(other => Distance(i, other))));
        }

        // The knee takes the place of the step that is nearest to it.
        if (Knee is { } knee && !shown.Contains(knee))
        {
            shown[shown.IndexOf(shown.Except(ends).MinBy(i => Distance(i, knee)))] = knee;
        }

        return [.. shown.Order()];
    }

    /// <summary>A row of headings, and a row for each point that is shown.</summary>
    public string[][] Table(SummaryVariable[] variables, int mostVariables)
    {
        var listed =
            variables.Index().Take(mostVariables).Where(each => !Array.Exists(Objectives, own => own.Text == each.Item.Name)).ToArray();
        int[] shown = Shown();
        bool anyBinds = Constraints.Any(each => shown.Any(i => each.Binds[i]));
        return
        [
            ["", .. Objectives.Select(each => Heading(each.Text)), .. listed.Select(each => each.Item.Name), anyBinds ? "Binds" : ""],
            .. shown.Select(i => (string[])
            [
                string.Join(", ", Objectives.Where(each => Points.Length > 1 && each.IndexOfBest() == i)
                    .Select(each => $"{(each.IsMaximized ? "most" : "least")} {Heading(each.Text)}").Concat(i == Knee ? ["knee"] : [])),
                .. Objectives.Select(each => Numbers.Rounded(each.Values[i], DigitsFor(each.Values))),
                .. listed.Select(each => each.Item.NameOf(Points[i][each.Index]) is { } name
                    ? Wording.Printable(name)
                    : Numbers.Rounded(Points[i][each.Index], DigitsFor([.. Points.Select(point => point[each.Index])]))),
                string.Join("; ", Constraints.Where(each => each.Binds[i]).Select(each => Heading(each.Text))),
            ]),
        ];
    }

    /// <summary>How to take one point further: a sentence, and then the words to use, indented.</summary>
    public string[] Advice(SummaryVariable[] variables)
    {
        int i = Knee ?? Shown()[Shown().Length / 2];
        string[] point = [.. variables.Zip(Points[i], (variable, x) => $"{variable.Name}={variable.NameOf(x) ?? Numbers.Exact(x)}")];
        string[] held = [.. Objectives.Skip(1).SelectMany(each =>
            new[] { "--subject-to", $"{each.Text} {(each.IsMaximized ? ">=" : "<=")} {Numbers.Exact(each.Values[i])}" })];
        string command = Objectives[0].IsMaximized ? "maximize" : "minimize";
        return
        [
            $"To refine {(Knee is null ? "a point" : "the knee")}, or test its tolerances, add your function, bounds and constraints to:",
            $"  {Wording.CommandLine(["gradless", command, Objectives[0].Text, .. Points.Length > 1 ? held : [], "--start", .. point])}",
            $"  {Wording.CommandLine(["gradless", "tolerance", "--at", .. point, "--within", $"{variables[0].Name}=1%"])}",
        ];
    }

    private static string Heading(string text) => Wording.Printable(Wording.Shorten(text.ReplaceLineEndings(" "), LongestHeading));

    /// <summary>A column that varies little beside its size needs more digits to show how.</summary>
    private static int DigitsFor(double[] values) => (values.Max() - values.Min()) / Vectors.MaxAbs(values) is > 1e-9 and var share
        ? Math.Max(ShownDigits, 3 - (int)Math.Floor(Math.Log10(share)))
        : ShownDigits;
}
