namespace Gradless;

/// <summary>
/// Speculative evaluation (Byrd, Schnabel and Shultz, 1988): the frame that would follow a search's first step, for workers that the
/// search leaves idle. It is laid around a copy of the iterate, and hands its values over if that step is taken.
/// </summary>
internal sealed class SpeculativeFrame
{
    /// <summary>The search keeps this many workers if it can. More would serve it less than rows of the Hessian serve the model.</summary>
    private const int WorkersForSearch = 6;

    private readonly Iterate iterate;
    private readonly DenseBfgs model;
    private readonly OwnedIterate ahead;
    private readonly InverseHessianFactor factor;
    private readonly Stencil stencil;
    private readonly PointList frame;
    private readonly PairPoints points;
    private readonly HessianRows rows;
    private readonly double[] end;
    private readonly int workersForRows;

    public SpeculativeFrame(DescentProblem problem, Iterate iterate, DenseBfgs model)
    {
        (this.iterate, this.model) = (iterate, model);
        ahead = new OwnedIterate(problem, iterate.Region);
        factor = new InverseHessianFactor(ahead, [], []);
        stencil = new Stencil(ahead, factor);
        frame = new PointList(problem.Dimension);
        points = new PairPoints(ahead, factor, frame);
        rows = new HessianRows(model, points);
        end = new double[problem.Dimension];
        workersForRows = problem.BatchSize - problem.Dimension - WorkersForSearch;
    }

    public bool MeasuresCurvature => workersForRows > 0;

    public double Radius { get; private set; }

    /// <summary>Whether a batch has room for a whole frame beside two points of a search.</summary>
    public static bool Fits(DescentProblem problem) => problem.BatchSize >= problem.Dimension + 2;

    /// <summary>The points to evaluate beside a step of this length along the model's direction.</summary>
    public PointSet Plan(double step, double radius)
    {
        Radius = radius;
        model.WriteStep(step, end);
        ahead.Scaling.CopyFrom(iterate.Scaling);
        ahead.MoveTo(end, double.NaN);
        model.WriteFactorAfter(step, factor);
        stencil.PlanAll(radius, samples: 1);
        stencil.WriteFirstSamples(frame, points.Offsets);
        rows.Plan(workersForRows, iterate.Region);
        return points;
    }

    /// <summary>Answers those points of the real frame that were foreseen. It has others if a bound has changed its directions.</summary>
    public void HandOver(Stencil real) => real.Reuse(frame, points.Values);

    public void UpdateModel(Stencil real)
    {
        if (factor.Entries.SequenceEqual(model.Factor.Entries))
        {
            rows.UpdateModel(iterate.Value, real);
        }
    }
}
