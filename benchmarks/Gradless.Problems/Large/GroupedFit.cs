namespace Gradless.Problems;

/// <summary>Groups of data drawn around one curve, each with its own values of some parameters, and one start for all.</summary>
/// <param name="Curve">The model, with the rows of one group and the parameters that the groups' own scatter around.</param>
/// <param name="Groups">The number of groups.</param>
/// <param name="Own">The parameters of which each group has its own.</param>
public sealed record GroupedFit(SeededFit Curve, int Groups, int[] Own)
{
    /// <summary>The data, group after group.</summary>
    public double[] Y { get; init; } = [];

    /// <summary>The true parameters of the whole fit.</summary>
    public double[] Truth { get; init; } = [];

    public double[] X => [.. Enumerable.Repeat(Curve.X, Groups).SelectMany(x => x)];

    public string[] Labels => [.. Enumerable.Range(0, Groups).SelectMany(group => Curve.X.Select(_ => $"g{group}"))];

    public string[] Names => [.. Curve.Truth.Select((_, k) => $"p{k}")];

    /// <summary>The curves of <see cref="SeededFit"/>. Each group has its own first two parameters, and shares the rest.</summary>
    public static GroupedFit Of(int seed, int groups, int rows = 20) => Around(SeededFit.Of(seed, rows), groups, [0, 1], seed);

    /// <summary>Draws each group's parameters within 30% of the curve's, unless other ranges are given, and then its data.</summary>
    public static GroupedFit Around(SeededFit curve, int groups, int[] own, int seed, double[]? ranges = null)
    {
        Random random = Draws.For(seed);
        double[] truth =
        [
            .. curve.Truth.SelectMany((value, k) => own.Contains(k)
                ? Enumerable.Range(0, groups).Select(_ => value + ((ranges?[k] ?? 0.3 * value) * random.NextSigned()))
                : [value]),
        ];
        var fit = new GroupedFit(curve, groups, own) { Truth = truth };
        return fit with { Y = [.. fit.Values(truth).Select(value => value + (curve.Sigma * random.NextNormal()))] };
    }

    /// <summary>The model at every row, for the parameters of the whole fit.</summary>
    public double[] Values(IReadOnlyList<double> whole) =>
    [
        .. from index in Enumerable.Range(0, Groups)
           let parameters = Curve.Truth.Select((_, k) => whole[PlaceOf(k, index)]).ToArray()
           from x in Curve.X
           select Curve.Model(x, parameters),
    ];

    /// <summary>Where a group's value of a parameter stands in the whole fit.</summary>
    public int PlaceOf(int parameter, int group) =>
        parameter + (Own.Count(other => other < parameter) * (Groups - 1)) + (Own.Contains(parameter) ? group : 0);

    public FitResult Fit(FitOptions? options = null, CancellationToken token = default) => GroupFitter.Curve(
        Curve.Model, X, Y, Labels, [.. Own.Select(k => Names[k])], Curve.Start, (options ?? new()) with { Names = Names }, token);

    public GroupedFit From(params double[] start) => this with { Curve = Curve with { Start = start } };

    public GroupedFit Spoilt(Func<double, double> spoil) => this with { Curve = Curve.Spoilt(spoil) };
}
