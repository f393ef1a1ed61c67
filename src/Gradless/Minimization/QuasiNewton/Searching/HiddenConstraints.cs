namespace Gradless;

/// <summary>
/// Passing constraints beside a region where the function fails or leaps. The model knows nothing of that region and keeps pointing
/// into it, so steps are held back from it while they move along its boundary.
/// </summary>
internal sealed class HiddenConstraints(Iterate iterate, BfgsModel model, HalfSpace? halfSpace)
{
    /// <summary>One blocked search may have met a stray failure. The second in a row earns bounds, and the third a plane.</summary>
    public const int BlocksBeforeBounds = 2;

    /// <summary>A variable has a boundary of its own if its move fails even when the others go back by this many times theirs.</summary>
    private const double Retreat = 9;

    /// <summary>The constraints are lifted once the reduction inside them is this share of the one that they blocked.</summary>
    private const double ShareLeft = 1e-3;

    private double blockedReduction;
    private bool prefersPlane;

    /// <summary>A value halfway up a jump that was found. Any above it counts as a failure.</summary>
    public double Ceiling { get; set; } = double.PositiveInfinity;

    public bool AreImposed => iterate.Region.IsTightened || halfSpace is { IsSet: true };

    /// <summary>
    /// Most boundaries belong to one variable. So each variable's part of a failed step is tried alone, and the variable is bounded
    /// where it stands if that fails too. If none does, the boundary lies askew, and its plane is measured.
    /// </summary>
    /// <param name="failedStep">A step along the model's direction that fails.</param>
    /// <param name="reduction">The reduction that the model predicted for it.</param>
    /// <param name="blocks">The searches in a row that were blocked.</param>
    public IEnumerable<PointSet> Impose(double failedStep, double reduction, int blocks)
    {
        blockedReduction = reduction;
        model.Straighten();
        int[] failing = [];
        if (!prefersPlane)
        {
            var axes = new AxisDirections(iterate);
            Vectors.AddScaled(axes.Lengths, failedStep, model.Direction);
            int[] moving = [.. Enumerable.Range(0, iterate.Dimension).Where(i => axes.AxisMoveOf(i, 1)?.Moved != iterate.Point[i])];
            PointSet probes = new AxisPoints(axes, moving);
            yield return probes;
            failing = [.. moving.Where((_, index) => double.IsNaN(probes.Values[index]))];
            if (failing.Length > 1 && halfSpace is not null)
            {
                var list = new PointList(iterate.Dimension);
                foreach (int i in failing)
                {
                    Span<double> point = list.Add();
                    iterate.WriteMoved(point, -Retreat, axes.Lengths);
                    point[i] = axes.AxisMoveOf(i, 1).GetValueOrDefault().Moved;
                }

                yield return list;
                failing = [.. failing.Where((_, index) => double.IsNaN(list.Values[index]))];
            }

            Array.ForEach(failing, i => iterate.Region.Tighten(i, axes.Lengths[i], iterate.Point[i]));
        }

        if (failing.Length == 0 && (blocks > BlocksBeforeBounds || prefersPlane) && halfSpace is not null)
        {
            Lift();
            foreach (PointSet points in new BoundaryFinder(iterate, model).Place(halfSpace, failedStep))
            {
                yield return points;
            }
        }
    }

    /// <summary>Turns from bounds to a plane, for a descent that bounds have not helped. Returns false if that was done before.</summary>
    public bool TryPlanes() => halfSpace is not null && iterate.Dimension > 1 && !prefersPlane && (prefersPlane = true);

    /// <summary>Whether so little is left to gain inside the constraints that the way through them should be tried again.</summary>
    public bool HaveServed(double reduction) => reduction < ShareLeft * blockedReduction;

    public void FailBeyondWall(Span<double> values)
    {
        for (int i = 0; Ceiling < double.PositiveInfinity && i < values.Length; i++)
        {
            values[i] = values[i] > Ceiling ? double.NaN : values[i];
        }
    }

    public void Lift()
    {
        iterate.Region.Relax();
        halfSpace?.Clear();
    }
}
