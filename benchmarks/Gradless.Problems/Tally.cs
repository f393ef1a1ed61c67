using System.Globalization;

namespace Gradless.Problems;

/// <summary>For each tolerance: the problems solved, and the geometric mean of cost ÷ a yardstick's over those that both solve.</summary>
public sealed record Tally(double[] Solved, double[] Ratios)
{
    public static Tally Of(double[][] costs, double[][] yardstick, int seeds)
    {
        int[] tolerances = [.. Enumerable.Range(0, costs[0].Length)];
        return new([.. tolerances.Select(Solved)], [.. tolerances.Select(Ratio)]);

        double Solved(int t) => costs.Count(cost => double.IsFinite(cost[t])) / (double)seeds;

        double Ratio(int t) => GeometricMean(costs.Zip(yardstick, (own, other) => own[t] / other[t]));
    }

    /// <summary>The same figures at each of three tolerances.</summary>
    public static Tally Uniform(double solved, double ratio) => new([solved, solved, solved], [ratio, ratio, ratio]);

    /// <summary>Of the ratios that are neither 0 nor infinite; NaN if there are none.</summary>
    public static double GeometricMean(IEnumerable<double> ratios) =>
        Math.Exp(ratios.Select(ratio => Math.Log(ratio)).Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average());

    /// <summary>Numbers with strokes between them, and a dash for one that does not exist.</summary>
    public static string Join(double[] numbers, string format = "0") =>
        string.Join(" / ", numbers.Select(number => double.IsFinite(number) ? number.ToString(format, CultureInfo.InvariantCulture) : "-"));

    /// <summary>An infinite ratio in <paramref name="floor"/> asks for nothing.</summary>
    public bool IsAsGoodAs(Tally floor) =>
        Solved.Zip(floor.Solved).All(pair => pair.First >= pair.Second)
        && Ratios.Zip(floor.Ratios).All(pair => pair.First <= pair.Second || double.IsInfinity(pair.Second));

    public override string ToString() => $"{Join(Solved, "0.#"),-22}{Join(Ratios, "0.00"),-20}";
}
