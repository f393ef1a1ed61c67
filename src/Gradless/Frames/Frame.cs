namespace Gradless;

/// <summary>
/// The points x + h·u and x + ηh·u for each direction u of a basis, and the gradient and Hessian diagonal that
/// their values give (Coope and Tappenden). Nothing here allocates, each call takes O(n) time or less,
/// and the results have the same bits on every machine.
/// </summary>
public readonly partial struct Frame
{
    /// <summary>Adding −0 changes no number. Adding 0 would change −0.</summary>
    internal const double Nothing = -0.0;

    private readonly BasisGeometry geometry;

    /// <summary>Describes a frame. It holds no points: they are written on demand.</summary>
    /// <param name="basis">The directions.</param>
    /// <param name="dimension">The number of variables, n ≥ 1.</param>
    /// <param name="step">The step h, of either sign.</param>
    /// <param name="ratio">η: the second point of a direction is at ηh. Neither 0 nor 1. The linear model has no second point.</param>
    /// <param name="model">The model to fit.</param>
    /// <exception cref="ArgumentOutOfRangeException">An argument breaks its rule.</exception>
    public Frame(Basis basis, int dimension, double step, double ratio = -1, Model model = Model.Quadratic)
    {
        Require.InRange(basis is >= Basis.Coordinate and <= Basis.RegularMinimal, nameof(basis), basis, "it must be one of the four bases");
        Require.InRange(dimension is >= 1 and < int.MaxValue / 2, nameof(dimension), dimension, "it must be from 1 to 2^30 - 2");
        Require.InRange(double.IsFinite(step) && step != 0, nameof(step), step, "it must be finite and not 0");
        Require.InRange(double.IsFinite(ratio) && ratio is not (0 or 1), nameof(ratio), ratio, "it must be finite, and neither 0 nor 1");
        Require.InRange(model is Model.Quadratic or Model.Linear, nameof(model), model, "it must be Quadratic or Linear");
        (Basis, Dimension, Step, Ratio, Model) = (basis, dimension, step, ratio, model);
        Directions = basis is Basis.CoordinateMinimal or Basis.RegularMinimal ? dimension + 1 : dimension;
        geometry = new BasisGeometry(basis, dimension);
    }

    /// <summary>The directions.</summary>
    public Basis Basis { get; }

    /// <summary>The number of variables, n.</summary>
    public int Dimension { get; }

    /// <summary>The step h.</summary>
    public double Step { get; }

    /// <summary>The ratio η of the second step to the first.</summary>
    public double Ratio { get; }

    /// <summary>The model that <see cref="Solve"/> fits.</summary>
    public Model Model { get; }

    /// <summary>The number of directions: n, or n + 1 for a minimal basis.</summary>
    public int Directions { get; }

    /// <summary>The number of points: first x + h·u for each direction, then, for the quadratic model, each x + ηh·u.</summary>
    public int Count => Model == Model.Quadratic ? 2 * Directions : Directions;

    /// <summary>Whether the diagonal absorbs off-diagonal entries of the Hessian. That bias does not shrink with the step.</summary>
    public bool IsDiagonalBiased =>
        Model == Model.Quadratic && Basis != Basis.Coordinate && Dimension > (Basis == Basis.RegularMinimal ? 2 : 1);

    /// <summary>
    /// Whether the values fix the whole Hessian, as a minimal basis in two variables does. See <see cref="SolveHessian"/>.
    /// </summary>
    public bool DeterminesHessian => Model == Model.Quadratic && Dimension == 2 && Directions == 3;

    private bool IsRegular => Basis is Basis.Regular or Basis.RegularMinimal;

    /// <summary>Writes one point of the frame.</summary>
    /// <param name="origin">The point x.</param>
    /// <param name="index">Which point, from 0 to <see cref="Count"/> − 1.</param>
    /// <param name="point">Receives the point. It must not overlap <paramref name="origin"/>.</param>
    public void WritePoint(ReadOnlySpan<double> origin, int index, Span<double> point)
    {
        CheckPoint(origin, point);
        CheckIndex(index, nameof(index));
        (int direction, double step) = Locate(index);
        if (direction == Dimension)
        {
            FrameKernel.Map(origin, 0, new(step * geometry.Last, 1), point);
        }
        else
        {
            point[direction] = origin[direction] + WriteCommonPoint(origin, index, point).Own;
        }
    }

    /// <summary>
    /// Turns one point of the frame into another, with the bits that <see cref="WritePoint"/> gives.
    /// Among the first n points of one side that takes O(1) time, so visiting a whole frame in order takes O(n).
    /// </summary>
    /// <param name="origin">The point x.</param>
    /// <param name="from">The index of the point that <paramref name="point"/> holds.</param>
    /// <param name="to">The index of the point that it is to hold.</param>
    /// <param name="point">The point to change.</param>
    public void MovePoint(ReadOnlySpan<double> origin, int from, int to, Span<double> point)
    {
        CheckPoint(origin, point);
        CheckIndex(from, nameof(from));
        CheckIndex(to, nameof(to));
        (int oldDirection, double oldStep) = Locate(from);
        (int direction, double step) = Locate(to);
        if (oldDirection == Dimension || direction == Dimension || (IsRegular && oldStep != step))
        {
            WritePoint(origin, to, point);
            return;
        }

        point[oldDirection] = IsRegular ? origin[oldDirection] + (step * geometry.Other) : origin[oldDirection];
        point[direction] = origin[direction] + (step * geometry.Own);
    }

    /// <summary>
    /// Writes the point from which each of the first n points on this index's side differs in one coordinate,
    /// and returns what such a point adds to the origin there and elsewhere.
    /// </summary>
    internal (double Own, double Common) WriteCommonPoint(ReadOnlySpan<double> origin, int index, Span<double> point)
    {
        double step = Locate(index).Step;
        if (IsRegular)
        {
            FrameKernel.Map(origin, 0, new(step * geometry.Other, 1), point);
        }
        else
        {
            origin.CopyTo(point);
        }

        return (step * geometry.Own, IsRegular ? step * geometry.Other : Nothing);
    }

    /// <summary>What a point adds to one coordinate of the origin.</summary>
    internal double Offset(int index, int coordinate)
    {
        (int direction, double step) = Locate(index);
        return step * (direction == Dimension ? geometry.Last : direction == coordinate ? geometry.Own : geometry.Other);
    }

    /// <summary>Whether two points differ only in the coordinates of their own directions.</summary>
    internal bool DifferInTwoEntries(int from, int to) =>
        from / Directions == to / Directions && from % Directions < Dimension && to % Directions < Dimension;

    private static void RequireLength(int length, int expected, string name)
    {
        if (length != expected)
        {
            Refuse(length, expected, name);
        }

        // Kept apart so that the check is inlined.
        static void Refuse(int length, int expected, string name) =>
            throw new ArgumentException($"This frame needs {expected} numbers in {name}, but it has {length}.", name);
    }

    private static void RequireApart(ReadOnlySpan<double> output, ReadOnlySpan<double> other, string name)
    {
        if (output.Overlaps(other))
        {
            throw new ArgumentException("An output must not share memory with another argument.", name);
        }
    }

    private void CheckPoint(ReadOnlySpan<double> origin, ReadOnlySpan<double> point)
    {
        RequireLength(origin.Length, Dimension, nameof(origin));
        RequireLength(point.Length, Dimension, nameof(point));
        RequireApart(point, origin, nameof(point));
    }

    private void CheckIndex(int index, string name) =>
        Require.InRange((uint)index < (uint)Count, name, index, "it must be at least 0 and below Count");

    private (int Direction, double Step) Locate(int index) => index < Directions ? (index, Step) : (index - Directions, Ratio * Step);
}
