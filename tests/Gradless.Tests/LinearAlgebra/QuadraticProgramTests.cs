using Gradless.Problems;
using MathNet.Numerics.LinearAlgebra;

namespace Gradless.Tests.LinearAlgebra;

/// <summary>The program is convex, so its optimality conditions prove a solution with no other solver.</summary>
public class QuadraticProgramTests
{
    public enum Kind
    {
        General,

        /// <summary>Many more rows than variables pass through one point.</summary>
        Degenerate,

        /// <summary>Rows are repeated, negated and summed, so that some are equalities and many depend on others.</summary>
        Dependent,

        /// <summary>There is hardly any curvature, and a box keeps the solution finite.</summary>
        NearlyLinear,

        /// <summary>Rows have finite weights, and contradict each other.</summary>
        Penalised,
    }

    [Theory]
    [InlineData(Kind.General)]
    [InlineData(Kind.Degenerate)]
    [InlineData(Kind.Dependent)]
    [InlineData(Kind.NearlyLinear)]
    [InlineData(Kind.Penalised)]
    public void TheSolutionMeetsTheOptimalityConditions(Kind kind) => Assert.All(Enumerable.Range(0, 500), seed =>
    {
        Random random = Draws.For(seed);
        int order = random.Next(1, 10);
        Matrix<double> hessian = Dense.Definite(random, order, 3) * (kind == Kind.NearlyLinear ? 1e-8 : 1);
        Vector<double> gradient = CreateVector.Dense(random.NextPoint(order));
        Row[] rows = Rows(kind, order, random);

        QuadraticProgram program = Solve(hessian, gradient, rows);

        Assert.NotNull(program);
        Vector<double> x = CreateVector.Dense(program.Solution.ToArray()), residual = gradient + (hessian * x);
        double size = 1;
        for (int k = 0; k < rows.Length; k++)
        {
            double multiplier = program.Multiplier(k), violation = (rows[k].Normal * x) - rows[k].Bound, rounding = 1e-9 * (1 + x.L2Norm());
            Assert.InRange(multiplier, 0, rows[k].Weight);
            Assert.True(violation <= rounding || multiplier == rows[k].Weight, $"Row {k} is violated by {violation}.");
            Assert.True(violation >= -rounding || multiplier == 0, $"Row {k} has slack, and a multiplier.");
            (residual, size) = (residual + (multiplier * rows[k].Normal), size + multiplier);
        }

        Assert.InRange(residual.L2Norm(), 0, 1e-9 * size);
    });

    [Fact]
    public void ThousandsOfRowsGiveTheNearestPointOfTheirPolygon()
    {
        Row[] tangents =
        [
            .. from k in Enumerable.Range(0, 4000)
               let angle = Math.Tau * k / 4000
               select new Row(CreateVector.Dense([Math.Cos(angle), Math.Sin(angle)]), 1),
        ];

        QuadraticProgram program = Solve(CreateMatrix.DenseIdentity<double>(2), CreateVector.Dense([3.0, 4]), tangents);

        Near.All([-0.6, -0.8], program.Solution.ToArray(), 1e-3);
    }

    [Fact]
    public void ConstraintsThatContradictEachOtherAreRefused() => Assert.Null(Solve(
        CreateMatrix.DenseIdentity<double>(2),
        CreateVector.Dense<double>(2),
        [new(CreateVector.Dense([1.0, 1]), -1), new(CreateVector.Dense([-2.0, -2]), -1)]));

    private static Row[] Rows(Kind kind, int order, Random random)
    {
        Vector<double> feasible = CreateVector.Dense(random.NextPoint(order));
        var rows = new List<Row>();
        for (int count = random.Next(1, 5 * order); rows.Count < count;)
        {
            Vector<double> normal = kind == Kind.Dependent && rows.Count > 0 && random.Next(3) > 0
                ? (random.Next(2) * Earlier()) - Earlier()
                : CreateVector.Dense(random.NextPoint(order));
            double slack = kind is Kind.Degenerate or Kind.Dependent ? 0
                : kind == Kind.Penalised ? random.NextSigned()
                : random.NextDouble();
            double penalty = kind == Kind.Penalised ? random.NextDecades(-2, 2) : double.PositiveInfinity;
            rows.Add(new(normal, (normal * feasible) + slack, penalty));
        }

        IEnumerable<Row> box =
            from j in Enumerable.Range(0, kind == Kind.NearlyLinear ? order : 0)
            from sign in (int[])[1, -1]
            select new Row(CreateVector.Dense(order, i => i == j ? (double)sign : 0), 1);
        return [.. rows, .. box];

        Vector<double> Earlier() => rows[random.Next(rows.Count)].Normal;
    }

    private static QuadraticProgram Solve(Matrix<double> hessian, Vector<double> gradient, Row[] rows)
    {
        var cholesky = new Cholesky();
        var program = new QuadraticProgram();
        Assert.True(cholesky.TryFactor(Dense.Ours(hessian)));
        program.Reset(gradient.Count);
        foreach (Row row in rows)
        {
            row.Normal.ToArray().CopyTo(program.AddRow(row.Bound, row.Weight));
        }

        return program.Solve(cholesky, gradient.ToArray()) ? program : null;
    }

    private sealed record Row(Vector<double> Normal, double Bound, double Weight = double.PositiveInfinity);
}
