using System.Text.Json.Serialization;

namespace Gradless.Cli.Pages;

/// <summary>Reads and writes the notes that the tool keeps in a journal for its report.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    UseStringEnumConverter = true,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(string))]
[JsonSerializable(typeof(Dictionary<string, string>))]
[JsonSerializable(typeof(Summary))]
[JsonSerializable(typeof(StoredFormulas))]
[JsonSerializable(typeof(Dictionary<string, StoredChoices>))]
internal sealed partial class NoteJson : JsonSerializerContext;
