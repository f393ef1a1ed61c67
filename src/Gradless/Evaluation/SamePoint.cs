namespace Gradless;

/// <summary>Compares points by their values.</summary>
internal sealed class SamePoint : IEqualityComparer<double[]>
{
    public static SamePoint Comparer { get; } = new();

    public bool Equals(double[]? x, double[]? y) => x.AsSpan().SequenceEqual(y);

    public int GetHashCode(double[] point) => point.Aggregate(0, HashCode.Combine);
}
