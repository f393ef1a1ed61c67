using System.Text.Json;
using Gradless.Cli.Pages;

namespace Gradless.Cli.Exploring;

/// <summary>What an exploration found, in each of the forms in which it is shown.</summary>
internal interface IFindings
{
    /// <summary>The result in a sentence.</summary>
    string Message { get; }

    /// <summary>Whether anything was found at all.</summary>
    bool Exist { get; }

    IEnumerable<string> Warnings { get; }

    void WriteText(TextWriter output);

    void WriteJson(Utf8JsonWriter json);

    void WritePage(Html page);
}
