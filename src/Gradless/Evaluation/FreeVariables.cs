namespace Gradless;

/// <summary>Hides the fixed variables from a method, by translating between whole points and points in the free variables.</summary>
/// <param name="anchor">A whole point, from which the fixed variables take their values.</param>
/// <param name="indices">The free variables, in rising order.</param>
internal sealed class FreeVariables(double[] anchor, int[] indices)
{
    public int[] Indices => indices;

    public bool AreAll => indices.Length == anchor.Length;

    /// <summary>The variables that their bounds leave free.</summary>
    public static FreeVariables Within(double[] point, Box box) =>
        new(point, [.. Enumerable.Range(0, point.Length).Where(i => Variable.LeaveRoom(box.Lower(i), box.Upper(i), point[i]))]);

    /// <summary>The free variables' entries of a whole vector.</summary>
    public T[] Reduce<T>(T[] whole) => Array.ConvertAll(indices, i => whole[i]);

    /// <summary>Whether a whole point has the anchor's fixed variables.</summary>
    public bool Spans(double[] whole) => AreAll || Expand(Reduce(whole)).AsSpan().SequenceEqual(whole);

    public double[] Expand(ReadOnlySpan<double> point)
    {
        double[] whole = new double[anchor.Length];
        point.CopyTo(whole);
        Spread(whole, anchor);
        return whole;
    }

    public Sample Expand(Sample sample) => sample with { Point = Expand(sample.Point) };

    /// <summary>Turns a method's sets into sets of whole points. The method's own sets receive the values.</summary>
    public IEnumerable<PointSet> Expand(IEnumerable<PointSet> steps) => AreAll ? steps : steps.Select(new WholePoints(this, anchor).Around);

    public Grid Reduce(Grid grid) => AreAll ? grid : new ReducedGrid(grid, indices);

    /// <summary>Moves the free variables' entries from the front of a vector to their places, and fills the gaps from another.</summary>
    public void Spread(Span<double> vector, ReadOnlySpan<double> gaps)
    {
        for (int i = vector.Length - 1, k = indices.Length - 1; i > k; i--)
        {
            vector[i] = k >= 0 && indices[k] == i ? vector[k--] : gaps[i];
        }
    }

    private sealed class WholePoints(FreeVariables free, double[] anchor) : PointSet
    {
        private PointSet inner = new PointList(0);

        public override int Count => inner.Count;

        public override bool NeverRepeats => inner.NeverRepeats;

        public WholePoints Around(PointSet points)
        {
            inner = points;
            return this;
        }

        public override void ReserveValues(int outputs) => ShareValues(inner, outputs);

        public override void Write(int index, Span<double> point)
        {
            inner.Write(index, point[..free.Indices.Length]);
            free.Spread(point, anchor);
        }

        public override AxisMove? AxisMoveOf(int index) =>
            inner.AxisMoveOf(index) is { } move ? move with { Variable = free.Indices[move.Variable] } : null;
    }

    private sealed class ReducedGrid(Grid whole, int[] indices) : Grid
    {
        public override double Round(int i, double value) => whole.Round(indices[i], value);

        public override double Spacing(int i, double value) => whole.Spacing(indices[i], value);

        public override ValueRange? AllowedValuesOf(int i) => whole.AllowedValuesOf(indices[i]);
    }
}
