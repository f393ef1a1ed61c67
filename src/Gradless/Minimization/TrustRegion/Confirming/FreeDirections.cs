namespace Gradless;

/// <summary>
/// The directions in which a minimum is free: along the equalities, and along every facet and bound that the merit clearly presses on.
/// One whose multiplier is within its error counts as free, and so must show curvature.
/// </summary>
internal sealed class FreeDirections
{
    private readonly LocalModel model;
    private readonly ActiveSet active;
    private readonly double[] modelled;

    /// <param name="model">The models.</param>
    /// <param name="active">The active set.</param>
    /// <param name="step">The step from which it comes.</param>
    /// <param name="searched">What searches along single variables have found. Those that change nothing are not free.</param>
    public FreeDirections(LocalModel model, ActiveSet active, TrialStep step, IReadOnlyDictionary<int, Cause> searched)
    {
        int[] settled = [.. searched.Keys.Where(j => searched[j] is Cause.Constant or Cause.Plateau)];
        (this.model, this.active) = (model, active);
        Slopes = [.. Enumerable.Range(0, model.Dimension).Select(j => Vectors.Dot(active.Multipliers, model.Surrogate.Models.Gradients[j]))];
        modelled = [.. active.Multipliers.Select((weight, i) => i < model.Problem.Roles.Count ? weight : 0)];
        Amplitude = model.Surrogate.Models.AmplitudeOf(modelled);

        // Each multiplier is the slope along the one direction that leaves its facet or bound, and keeps the rest.
        bool[] isFree = [.. Slopes.Select((slope, j) => !settled.Contains(j) && !model.Domain.IsOnBound(j, step.Point[j], -slope))];
        Elimination all = OfAll = new([.. active.AtHand.Select(active.Normal)], isFree);
        Held =
        [
            .. from kept in all.Kept
               let facet = active.AtHand[kept.Condition]
               where facet.IsEquality || facet.Multiplier > Error(all.Direction(kept.Basic))
               select facet,
        ];
        isFree = [.. isFree.Select((free, j) => free || (!settled.Contains(j) && !(Math.Abs(Slopes[j]) > Error(all.Direction(j)))))];
        Elimination = new([.. Held.Select(active.Normal)], [.. isFree.Select((free, j) => free && !model.Domain.IsNearBound(j, step.Point[j], 0))]);

        var basis = new Matrix(0, model.Dimension);
        foreach (int j in Enumerable.Range(0, model.Dimension).Where(j => isFree[j]).Except(Elimination.Kept.Select(kept => kept.Basic)))
        {
            Elimination.Direction(j).CopyTo(basis.AddRow());
        }

        GramSchmidt.Orthonormalise(Basis = basis, new Matrix());

        double Error(double[] direction) => Significance.AboveNoise * Amplitude * model.Surrogate.SlopeError(direction);
    }

    /// <summary>The Lagrangian's gradient.</summary>
    public double[] Slopes { get; }

    /// <summary>The size of its curvature, as the samples show it.</summary>
    public double Amplitude { get; }

    /// <summary>The error of the differences that give the curvature of constraints on the variables.</summary>
    public double ErrorOfExactCurvature => Domain.CurvatureStep * Enumerable.Range(0, model.Dimension).Sum(j =>
        active.Multipliers.Select((weight, i) => modelled[i] == 0 ? Math.Abs(weight * model.Surrogate.Models.Gradients[j, i]) : 0).Sum());

    public Facet[] Held { get; }

    /// <summary>Of all the facets at hand.</summary>
    public Elimination OfAll { get; }

    /// <summary>Of the <see cref="Held"/> facets.</summary>
    public Elimination Elimination { get; }

    /// <summary>Orthonormal rows.</summary>
    public Matrix Basis { get; }

    /// <summary>A step or its opposite, without the parts that would cross a bound: whichever the models know less well.</summary>
    public double[] Inside(double[] step)
    {
        double[][] sides = [[.. step], [.. step.Select(entry => -entry)]];
        StepBox box = model.Domain.Box(model.Centre.Point, 1);
        foreach (double[] side in sides)
        {
            foreach (int j in Enumerable.Range(0, step.Length).Except(Elimination.Kept.Select(kept => kept.Basic)))
            {
                Vectors.AddScaled(side, Math.Clamp(side[j], box.Lower[j], box.Upper[j]) - side[j], Elimination.Direction(j));
            }
        }

        return sides.MaxBy(side => model.Surrogate.Models.ErrorAt(model.Domain.StepBetween(model.Centre.Point, model.Domain.PointAt(model.Centre.Point, side))))!;
    }

    /// <summary>Conjugate unit directions within the space, with the Lagrangian's curvature along each, softest first.</summary>
    public (double Curvature, double[] Direction)[] Curvatures()
    {
        (int n, int terms, OutputModels models) = (model.Dimension, model.Merit.Terms, model.Surrogate.Models);
        var hessian = new Matrix(n, n);
        models.AddHessian(new double[n], modelled, hessian);
        model.Domain.AddExactHessian(model.Centre.Point, active.Multipliers, hessian);
        if (!model.Merit.Loss.IsQuadratic)
        {
            return [.. Eigensystem.Within(hessian, Basis).OrderBy(pair => pair.Value)];
        }

        // JᵀWJ is formed only along J's singular vectors, where it is diagonal and so loses no digits.
        double[] roots = [.. models.Centre.Take(terms).Select(residual => Math.Sqrt(model.Merit.Loss.Curvature(residual)))];
        Matrix columns = new(Basis.RowCount, terms), triangle = new(), singular = new(0, n);
        for (int a = 0; a < Basis.RowCount; a++)
        {
            models.Gradients.AddRowsTo(columns[a], Basis[a]);
            Vectors.Multiply(columns[a], columns[a], roots);
        }

        GramSchmidt.Orthonormalise(columns, triangle);
        int[] all = [.. Enumerable.Range(0, Basis.RowCount)];
        var values = new SingularValues([.. all.Select(column => all.Select(row => triangle[row, column]).ToArray())]);
        Array.ForEach(values.Directions, direction => Basis.Combination(direction).CopyTo(singular.AddRow()));
        return [.. Eigensystem.Within(hessian, singular, [.. values.Values.Select(value => value * value)]).OrderBy(pair => pair.Value)];
    }
}
