namespace Gradless.Cli.Pages;

/// <summary>A list at the result, as a chart draws it. The lists run in step, and may be a sample of the elements.</summary>
/// <param name="Name">The output, or the constraint on it.</param>
/// <param name="Across">What it is drawn against.</param>
/// <param name="X">The values of that.</param>
/// <param name="Y">Its own values.</param>
internal sealed record SummaryList(string Name, string Across, double[] X, double[] Y)
{
    /// <summary>Each of this many stretches of a long list gives its lowest, its highest and its tightest element.</summary>
    private const int MostStretches = 400;

    public string Unit { get; set; } = "";

    /// <summary>Each element's lower limit; or nothing.</summary>
    public double[] Lower { get; set; } = [];

    public double[] Upper { get; set; } = [];

    /// <summary>By how much a limit may be missed.</summary>
    public double Tolerance { get; set; }

    /// <summary>The names of the cases, whose elements follow each other; or nothing.</summary>
    public string[] Cases { get; set; } = [];

    /// <summary>Each element's case, if there are any.</summary>
    public int[] CaseOf { get; set; } = [];

    /// <summary>Whether a journal's note has lists that run in step.</summary>
    public bool IsWhole() => X.Length > 0 && Y.Length == X.Length && !Cases.Contains(null)
        && new[] { Lower.Length, Upper.Length, CaseOf.Length }.All(length => length == 0 || length == X.Length)
        && CaseOf.All(index => index >= 0 && index < Cases.Length);

    /// <summary>How far an element lies beyond its limits; negative if it has room.</summary>
    public double Excess(int i) => Math.Max(
        Lower.Length > 0 ? Lower[i] - Y[i] : double.NegativeInfinity, Upper.Length > 0 ? Y[i] - Upper[i] : double.NegativeInfinity);

    public SummaryList Thinned()
    {
        int[] kept =
        [
            .. Enumerable.Range(0, Y.Length).Chunk(((Y.Length - 1) / MostStretches) + 1)
                .SelectMany(part => new[] { part.MinBy(i => Y[i]), part.MaxBy(i => Y[i]), part.MaxBy(Excess) }.Distinct().Order()),
        ];
        T[] Of<T>(T[] all) => all.Length == 0 ? all : Array.ConvertAll(kept, i => all[i]);

        return this with { X = Of(X), Y = Of(Y), Lower = Of(Lower), Upper = Of(Upper), CaseOf = Of(CaseOf) };
    }
}
